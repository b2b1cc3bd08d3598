/* Importing mig-parted configs. */
#include "tests/unit/reading.h"

/* With no reading, a refusal. */
static void expect_config(ImportOptions options, const char *reading, const char *words)
{
    Text file = reading_file("data/import/parted/configs.yaml");
    if (reading)
        reading_expect_import(file.bytes, &options, reading, words);
    else
        reading_expect_refusal(file.bytes, &options, words);
    text_free(&file);
}

static void lays_a_config_out_and_marks_its_starts(void **state)
{
    (void)state;
    expect_config((ImportOptions){.config = "mixed"},
                  "n/0 A100-80GB whole\n"
                  "n/1 A100-80GB gpu1-at0=2g.20gb@0? gpu1-at2=1g.10gb@2? gpu1-at3=1g.10gb@3? "
                  "gpu1-at4=3g.40gb@4?\n"
                  "n/2 A100-80GB cordoned\n"
                  "n/3 A100-80GB\n",
                  "n/2: cordoned: no entry of the config matches it");
    expect_config((ImportOptions){.config = "shared"},
                  "n/0 A100-40GB gpu0-at0=3g.20gb@0? gpu0-at4=3g.20gb@4?\n",
                  "counts as one running workload");
}

static void asks_for_what_is_missing(void **state)
{
    (void)state;
    expect_config((ImportOptions){0}, NULL, "n:2: there are 6 configs; choose one with --config");
    expect_config((ImportOptions){.config = "mixd"}, NULL, "did you mean 'mixed'?");
    expect_config((ImportOptions){.config = "by-card"}, NULL, "give --model: A30 or H100-80GB");
    expect_config((ImportOptions){.config = "either-size"}, NULL, "is missing, and it matters");
}

static void follows_device_filters(void **state)
{
    (void)state;
    expect_config((ImportOptions){.config = "by-card", .model = "A30"},
                  "n/0 A30 gpu0-at0=2g.12gb@0? gpu0-at2=2g.12gb@2?\n", "--gpus sets that");
    expect_config((ImportOptions){.config = "by-card", .model = "H100 PCIe", .gpus = 2},
                  "n/0 H100-80GB gpu0-at0=7g.80gb@0?\nn/1 H100-80GB gpu1-at0=7g.80gb@0?\n",
                  "start_assumed");
    expect_config((ImportOptions){.config = "by-card", .model = "A100-80GB"},
                  "n/0 A100-80GB cordoned\n", "no entry of the config matches it");
}

static void says_why_a_config_cannot_fit(void **state)
{
    (void)state;
    expect_config((ImportOptions){.config = "too-much"}, NULL,
                  "n:22: n/0: this config cannot fit the A100-80GB: it needs 9 memory slices of 8");
    expect_config((ImportOptions){.config = "two-media"}, NULL, "the +me rules forbid it");
    expect_config((ImportOptions){.config = "mixed", .model = "A100-40GB"}, NULL,
                  "the A100-40GB has no 3g.40gb profile");
}

static void finds_a_config_in_a_configmap_with_its_lines(void **state)
{
    (void)state;
    Text file = reading_file("data/import/parted/configmap.yaml");
    reading_expect_import(file.bytes, NULL, "n/0 A30 gpu0-at0=2g.12gb@0? gpu0-at2=2g.12gb@2?\n",
                          "config 'halves' was read, the only one with MIG on");
    reading_replace(&file, "- devices: all", "- devices: 0");
    reading_expect_refusal(file.bytes, NULL, "n:11: mig-parted refuses 'devices: 0'");
    text_free(&file);
}

static void the_last_matching_entry_wins(void **state)
{
    (void)state;
    reading_expect_import("version: v1\n"
                          "mig-configs:\n"
                          "  only:\n"
                          "    - {devices: all, mig-enabled: true, mig-devices: {4g.24gb: 1}}\n"
                          "    - {devices: [1], mig-enabled: false}\n",
                          NULL, "n/0 A30 gpu0-at0=4g.24gb@0?\nn/1 A30 whole\n",
                          "n/1: several entries match");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lays_a_config_out_and_marks_its_starts),
        cmocka_unit_test(asks_for_what_is_missing),
        cmocka_unit_test(follows_device_filters),
        cmocka_unit_test(says_why_a_config_cannot_fit),
        cmocka_unit_test(finds_a_config_in_a_configmap_with_its_lines),
        cmocka_unit_test(the_last_matching_entry_wins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
