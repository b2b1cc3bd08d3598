/* Writing scenarios: they read back equal, and a save never harms the old file. */
#include <dirent.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/rng.h"
#include "core/io/disk/file.h"
#include "core/io/scenario/read.h"
#include "core/io/scenario/write.h"
#include "tests/unit/reading.h"

/* What YAML would take for something else, and what could steer a terminal. */
static const char *const awkward[] = {
    "no",   "007",  "größe", "null", "~",    "1e3",   "Yes",    "2026-01-01", "a: b",
    "a #b", "- a",  "[a]",   "{a}",  "*a",   "&a",    "!a",     "'a'",        "\"a\"",
    "a\\n", "a,b",  "<<",    "---",  "%TAG", "```",   "a\tb",   "a\nb",       "\033[2J",
    "\x7F", "日本", "$(a)",  "|",    "a  b", "a\r\n", "\u2028", "\uFEFF",     "a\u00A0b"};

static void expect_round_trip(const Cluster *cluster)
{
    Text saved = {0};
    scenario_write(cluster, &saved);
    Loaded again = reading_load(saved.bytes, NULL);
    if (!cluster_equal(cluster, again.cluster))
        fail_msg("this reads back differently:\n%s", saved.bytes);
    Text saved_again = {0};
    scenario_write(again.cluster, &saved_again);
    assert_string_equal(saved.bytes, saved_again.bytes);
    assert_int_equal(scenario_save_loss(&saved), LOSS_NONE);
    text_free(&saved_again);
    load_free(&again);
    text_free(&saved);
}

static void awkward_names_stay_as_typed(void **state)
{
    (void)state;
    for (int i = 0; i < COUNT_OF(awkward); i++) {
        Cluster *cluster = support_cluster("A30", 2);
        support_running(cluster, "1g.6gb", 1, 3);
        cluster->gpus[0].drained = true;
        cluster->name = cluster->description = cluster->nodes[0].name = cluster->gpus[0].uuid =
            cluster->workloads[0].name = awkward[i];
        expect_round_trip(cluster);
        cluster_free(cluster);
    }
}

static const char *draw_name(Cluster *cluster, Rng *rng, int number)
{
    char name[64];
    const char *first = awkward[rng_below(rng, COUNT_OF(awkward))];
    snprintf(name, sizeof name, "%s%d%s", first, number, rng_below(rng, 2) ? first : "");
    return registry_string(cluster->registry, name);
}

static void add_llm(Cluster *cluster, Rng *rng)
{
    Need need = {.llm.parameters = 1e3 * (1 + rng_below(rng, 100000000))};
    need.llm.precision = (Precision)rng_below(rng, PRECISION_COUNT);
    if (rng_below(rng, 2)) {
        need.llm.layers = 1 + rng_below(rng, 80);
        need.llm.dimension = 1 + rng_below(rng, 8192);
        need.llm.tokens = 1 + rng_below(rng, 9999);
    }
    cluster_add_workload(cluster, "llm", registry_add_need(cluster->registry, &need), SLOT_PENDING);
}

static void decorate(Cluster *cluster, Rng *rng)
{
    add_llm(cluster, rng);
    for (int n = 0; n < cluster->node_count; n++)
        cluster->nodes[n].name = draw_name(cluster, rng, 1000 + n);
    cluster_add_gpu(cluster, cluster->gpus[0].model);
    cluster->gpus[cluster->gpu_count - 1].whole = rng_below(rng, 2);
    for (int g = 0; g < cluster->gpu_count; g++)
        cluster->gpus[g].uuid = rng_below(rng, 2) ? draw_name(cluster, rng, g) : NULL;
    for (int w = 0; w < cluster->workload_count; w++) {
        Workload *workload = &cluster->workloads[w];
        workload->name = draw_name(cluster, rng, 1000 + w);
        workload->start_assumed = !slot_pending(cluster->at[w]) && !rng_below(rng, 4);
        workload->has_load_seconds = !rng_below(rng, 4);
        workload->load_seconds = workload->has_load_seconds ? rng_below(rng, 10000) / 7.0 : 0;
    }
}

static void every_saved_cluster_reads_back_equal(void **state)
{
    (void)state;
    static const char *const models[] = {"A30",          "A100-40GB",   "H100-80GB",
                                         "RTX-PRO-6000", "Rubin-280GB", NULL};
    for (uint64_t seed = 1; seed <= 500; seed++) {
        Rng rng = {seed};
        RandomCluster shape = {.models = models, .constraints = true};
        shape.gpus = 1 + rng_below(&rng, 24);
        shape.gpus_per_node = 1 + rng_below(&rng, 8);
        shape.running = rng_below(&rng, 60);
        shape.pending = rng_below(&rng, 6);
        Cluster *cluster = support_random(&shape, seed);
        decorate(cluster, &rng);
        expect_round_trip(cluster);
        cluster_free(cluster);
    }
}

static void a_defined_model_and_an_empty_cluster_read_back(void **state)
{
    (void)state;
    Text file = reading_file("compat/scenario-v1.yaml");
    Loaded loaded = reading_load(file.bytes, NULL);
    expect_round_trip(loaded.cluster);
    load_free(&loaded);
    text_free(&file);
    Cluster *empty = cluster_new();
    expect_round_trip(empty);
    cluster_free(empty);
}

/* The tests of saving run in a directory of their own, with a cluster to save. */
typedef struct {
    Cluster *cluster;
    Text written; /* as the cluster is saved */
    Text notice;
    Error error;
} Desk;

static int count_files(void)
{
    int count = 0;
    DIR *directory = opendir(".");
    for (const struct dirent *entry; directory && (entry = readdir(directory));) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
            continue;
        count++;
    }
    assert_true(directory && closedir(directory) == 0);
    return count;
}

static int set_up(void **state)
{
    static Desk desk;
    desk = (Desk){.cluster = support_cluster("A30", 1)};
    for (int i = 0; i < 100; i++)
        support_pending(desk.cluster, "1g.6gb");
    scenario_write(desk.cluster, &desk.written);
    *state = &desk;
    return support_enter_directory() ? 0 : -1;
}

static int tear_down(void **state)
{
    Desk *desk = *state;
    cluster_free(desk->cluster);
    text_free(&desk->written);
    text_free(&desk->notice);
    return support_leave_directory();
}

static void put(const char *path, const char *contents, mode_t mode)
{
    Text text = {0};
    Error error;
    text_add(&text, contents);
    assert_true(file_save(path, &text, &error));
    assert_int_equal(chmod(path, mode), 0);
    text_free(&text);
}

static void expect_file(const char *path, const char *contents, mode_t mode)
{
    Text text = {0};
    Error error;
    struct stat status;
    assert_true(file_read(path, &text, &error));
    assert_string_equal(text_string(&text), contents);
    assert_int_equal(stat(path, &status), 0);
    assert_int_equal(status.st_mode & 0777, mode);
    text_free(&text);
}

static bool save(Desk *desk, const char *path)
{
    return scenario_save(desk->cluster, path, &desk->notice, &desk->error);
}

/* A second name for the old file shows that it was replaced, and never written to. */
static void replaces_the_file_behind_a_link_and_keeps_its_mode(void **state)
{
    Desk *desk = *state;
    put("file", "nodes: []\n", 0640);
    assert_int_equal(link("file", "witness"), 0);
    assert_int_equal(symlink("file", "link"), 0);
    assert_true(save(desk, "link"));
    expect_file("file", desk->written.bytes, 0640);
    expect_file("witness", "nodes: []\n", 0640);
    assert_int_equal(count_files(), 3);
    assert_int_equal(desk->notice.length, 0);
}

static void backs_up_what_a_save_would_lose(void **state)
{
    Desk *desk = *state;
    put("file", "nodes: [] # mine\n", 0600);
    assert_true(save(desk, "file"));
    assert_string_equal(desk->notice.bytes,
                        "The old file, with its comments, is kept as file.bak.");
    put("file", "a shopping list\n", 0600);
    assert_true(save(desk, "file"));
    put("file", "nodes: []\nx-mine: 1\n", 0600);
    assert_true(save(desk, "file"));
    expect_file("file", desk->written.bytes, 0600);
    expect_file("file.bak", "nodes: [] # mine\n", 0600);
    expect_file("file.bak.2", "a shopping list\n", 0600);
    expect_file("file.bak.3", "nodes: []\nx-mine: 1\n", 0600);
}

static void expect_failed_save(const Desk *desk, const char *words, mode_t mode)
{
    assert_int_equal(desk->error.kind, ERROR_SYSTEM);
    support_expect_text(desk->error.message, words);
    expect_file("file", "nodes: [] # mine\n", mode);
    assert_int_equal(count_files(), 1);
    assert_int_equal(desk->notice.length, 0);
}

/* A limit on file size stands in for it: first under the new file, then under the backup too. */
static void a_full_disk_leaves_the_old_file_alone(void **state)
{
    Desk *desk = *state;
    put("file", "nodes: [] # mine\n", 0644);
    struct rlimit before;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &before), 0);
    signal(SIGXFSZ, SIG_IGN);
    for (int room = 1000; room > 0; room -= 995) {
        assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){room, before.rlim_max}), 0);
        const bool saved = save(desk, "file");
        assert_int_equal(setrlimit(RLIMIT_FSIZE, &before), 0);
        assert_false(saved);
        expect_failed_save(desk, room == 1000 ? "file: cannot save" : "the backup failed", 0644);
    }
}

static void refuses_a_read_only_file_and_a_missing_directory(void **state)
{
    Desk *desk = *state;
    put("file", "nodes: [] # mine\n", 0444);
    assert_false(save(desk, "file"));
    expect_failed_save(desk, "read-only; choose another name", 0444);
    assert_false(save(desk, "nowhere/file"));
    expect_failed_save(desk, "nowhere/file: cannot save", 0444);
}

int main(void)
{
    const struct CMUnitTest writing[] = {
        cmocka_unit_test(awkward_names_stay_as_typed),
        cmocka_unit_test(every_saved_cluster_reads_back_equal),
        cmocka_unit_test(a_defined_model_and_an_empty_cluster_read_back),
    };
    const struct CMUnitTest saving[] = {
        cmocka_unit_test_setup_teardown(replaces_the_file_behind_a_link_and_keeps_its_mode, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(backs_up_what_a_save_would_lose, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_full_disk_leaves_the_old_file_alone, set_up, tear_down),
        cmocka_unit_test_setup_teardown(refuses_a_read_only_file_and_a_missing_directory, set_up,
                                        tear_down),
    };
    const int failed = cmocka_run_group_tests(writing, NULL, NULL);
    return failed + cmocka_run_group_tests(saving, NULL, NULL);
}
