/* Scenarios that are read: every key, and every form in which people save them. */
#include <string.h>

#include "tests/unit/reading.h"

static const char tidy[] =
    "version: 1\n"
    "model: A100-80GB\n"
    "nodes:\n"
    "  - {name: \"no\", gpus: 2}\n"
    "cordon: [no/1]\n"
    "workloads:\n"
    "  - {name: \"007\", profile: 3g.40gb, gpu: no/0, start: 4, pinned: true}\n"
    "  - {name: größe, profile: 1g.10gb+me}\n"
    "  - {name: \"null\", profile: 2g.20gb, replicas: 2, load_seconds: 10}\n";

/* Through load_bytes, which must also tell it from a dump. Frees the text. */
static void expect_as_tidy(Text *text, const char *note)
{
    Loaded loaded;
    Error error;
    if (!load_bytes("n", text->bytes, text->length, NULL, &loaded, &error))
        fail_msg("%s", error.message);
    Cluster *expected = support_parse(tidy, strlen(tidy));
    if (loaded.imported || !cluster_equal(expected, loaded.cluster))
        fail_msg("this reads differently:\n%s", text->bytes);
    assert_int_equal(loaded.notes.length > 0, note != NULL);
    support_expect_text(text_string(&loaded.notes), note ? note : "");
    cluster_free(expected);
    load_free(&loaded);
    text_free(text);
}

static void keeps_names_as_typed(void **state)
{
    (void)state;
    Cluster *cluster = support_parse(tidy, strlen(tidy));
    reading_expect(cluster, "no/0 A100-80GB 007=3g.40gb@4\n"
                            "no/1 A100-80GB cordoned\n"
                            "pending größe=1g.10gb+me null-1=2g.20gb null-2=2g.20gb\n");
    assert_true(cluster->workloads[0].pinned);
    assert_false(cluster->workloads[1].pinned);
    cluster_free(cluster);
}

static void opens_version_1_whole(void **state)
{
    (void)state;
    Text file = reading_file("compat/scenario-v1.yaml");
    Cluster *cluster = support_parse(file.bytes, file.length);
    reading_expect(cluster, "node-a/0 A100-80GB billing=1g.10gb+me@0\n"
                            "node-a/1 A100-80GB cordoned\n"
                            "node-a/2 A100-80GB whole\n"
                            "node-b/0 H100-80GB drained chat=3g.40gb@4\n"
                            "node-c/0 A30\n"
                            "node-c/1 Z9 ocr=1g.16gb@2?\n"
                            "node-c/2 non-MIG whole\n"
                            "pending embed-1=1g.10gb embed-2=1g.10gb summary=1g.20gb\n");
    assert_string_equal(cluster->name, "Tuesday window");
    assert_string_equal(cluster->description, "Empties node-b.\nBilling must not move.\n");
    assert_string_equal(cluster->gpus[0].uuid, "GPU-5d0a");
    assert_null(cluster->gpus[1].uuid);
    assert_string_equal(cluster->gpus[2].uuid, "GPU-91c4");
    assert_true(cluster->workloads[0].has_load_seconds);
    assert_float_equal(cluster->workloads[0].load_seconds, 90.5, 0);
    assert_true(cluster->workloads[1].pinned);
    assert_int_equal(cluster_need(cluster, 3)->models,
                     (ModelSet)1 << cluster->gpus[0].model | (ModelSet)1 << cluster->gpus[3].model);
    /* 14 GB of weights, and 2 x 32 x 4096 x 2 x 2048 bytes of cache. */
    assert_float_equal(sizing_gigabytes(&cluster_need(cluster, 5)->llm), 15.073742, 1e-5);

    const GpuModel *defined = cluster_model(cluster, 5);
    assert_true(defined->compute == 3 && defined->memory == 3 && defined->unit == 2);
    assert_int_equal(model_profile(defined, "3g.48gb")->id, 0);
    assert_int_equal(model_profile(defined, "1g.16gb")->id, PROFILE_NO_ID);
    assert_memory_equal(model_profile(defined, "1g.16gb")->starts, ((int[]){4, 2, 0}),
                        3 * sizeof(int));
    cluster_free(cluster);
    text_free(&file);
}

static void forgives_each_spelling(void **state)
{
    (void)state;
    static const char *const changes[][2] = {
        {"version: 1\n", ""},
        {"version: 1", "---\nVERSION: \"1\""},
        {"version", "\xEF\xBB\xBFversion"},
        {"version", "```yaml\nversion"},
        {"A100-80GB", "a100-80gb"},
        {"A100-80GB", "NVIDIA A100 80GB PCIe"},
        {"A100-80GB", "NVIDIA-A100-SXM4-80GB"},
        {"model: A100-80GB\n", "model :   A100-80GB \t\n\t\n"},
        {"\"no\"", "no"},
        {"\"no\"", "' no '"},
        {"\"007\"", "007"},
        {"\"null\"", "null"},
        {"gpus: 2", "GPUs: '2'"},
        {"gpus: 2", "gpus: 2.0"},
        {"gpus: 2", "gpus:\xC2\xA0 2"},
        {"gpus: 2", "gpus: [A100-80GB, a100-80gb]"},
        {"[no/1]", "no/1"},
        {"[no/1]", "[no/1]\ndrain:\nwhole: ~"},
        {"start: 4", "Start: \" 4\""},
        {"pinned: true", "pinned: yes"},
        {"pinned: true", "pinned: True"},
        {"pinned: true", "pinned: \"ON\""},
        {"3g.40gb", "3G.40GB"},
        {"3g.40gb", "MIG 3g.40gb"},
        {"3g.40gb", "nvidia.com/mig-3g.40gb"},
        {"1g.10gb+me", "1g.10gb.me"},
        {"1g.10gb+me", "1g.10gb+ME, pinned: no, gpu: null"},
        {"load_seconds", "loadSeconds"},
        {"load_seconds", "load-seconds"},
        {"workloads:\n  - {", "base: &base {profile: 7g.80gb}\nworkloads:\n  - {<<: *base, "},
        {"model: A100-80GB", "x-card: &card A100-80GB\nmodel: *card"},
    };
    for (int i = 0; i < COUNT_OF(changes); i++) {
        Text text = {0};
        text_add(&text, tidy);
        reading_replace(&text, changes[i][0], changes[i][1]);
        expect_as_tidy(&text, NULL);
    }
}

static void forgives_them_together_and_in_json(void **state)
{
    (void)state;
    Text yaml = reading_file("data/scenario/untidy.yaml");
    expect_as_tidy(&yaml, NULL);
    Text json = reading_file("data/scenario/untidy.json");
    expect_as_tidy(&json, NULL);
}

static void forgives_each_encoding(void **state)
{
    (void)state;
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    for (int i = 0; i < COUNT_OF(line_ends); i++) {
        Text legacy = reading_encode(tidy, (Encoding){.unit = 1, .line_end = line_ends[i]});
        expect_as_tidy(&legacy, "read as Windows-1252");
        for (int bits = 0; bits < 8; bits++) {
            Text wide = reading_encode(tidy, (Encoding){.unit = bits & 1 ? 4 : 2,
                                                        .big_endian = bits & 2,
                                                        .marked = bits & 4,
                                                        .line_end = line_ends[i]});
            expect_as_tidy(&wide, NULL);
        }
    }
}

static void reads_surrogate_pairs(void **state)
{
    (void)state;
    static const char json[] = "{\"nodes\": [], \"name\": \"\\ud83d\\ude80\"}";
    Cluster *cluster = support_parse(json, strlen(json));
    assert_string_equal(cluster->name, "\xF0\x9F\x9A\x80");
    cluster_free(cluster);

    Text wide = reading_encode("nodes: []\nname: ", (Encoding){.unit = 2, .line_end = "\n"});
    text_add_bytes(&wide, "\x3D\xD8\x80\xDE", 4);
    cluster = support_parse(wide.bytes, wide.length);
    assert_string_equal(cluster->name, "\xF0\x9F\x9A\x80");
    cluster_free(cluster);
    text_free(&wide);
}

static void notes_what_is_legal_but_surprising(void **state)
{
    (void)state;
    Loaded loaded = reading_load("nodes: [{name: a, gpus: [A100-80GB]}]\n"
                                 "workloads:\n"
                                 "  - {name: old, profile: 7g.79gb, gpu: a, start: 0}\n"
                                 "  - {name: alien, profile: 1g.6gb}\n",
                                 NULL);
    reading_expect(loaded.cluster, "a/0 A100-80GB old=7g.80gb@0\npending alien=1g.6gb\n");
    assert_string_equal(text_string(&loaded.notes),
                        "n:3: 7g.79gb was read as 7g.80gb, its name on current drivers\n"
                        "n:4: alien fits nowhere yet: no GPU in this cluster has 1g.6gb\n");
    load_free(&loaded);
}

static void a_definition_replaces_a_catalog_model(void **state)
{
    (void)state;
    Loaded loaded = reading_load("models:\n"
                                 "  - {name: A30, compute: 2, memory: 2,\n"
                                 "     profiles: [{name: 1g.3gb, memory: 1, starts: [0, 1]}]}\n"
                                 "nodes: [{name: a, gpus: [NVIDIA A30]}]\n"
                                 "workloads: [{name: w, profile: 1g.3gb, gpu: a/0, start: 1}]\n",
                                 NULL);
    reading_expect(loaded.cluster, "a/0 A30 w=1g.3gb@1\n");
    load_free(&loaded);
}

static void opens_the_examples_of_the_manual(void **state)
{
    (void)state;
    static const char *const openings[] = {"\nversion: 1\n", "\nmodels:\n"};
    static const int gpus[] = {14, 2};
    Text manual = reading_file("../man/migplan-scenario.5");
    for (int i = 0; i < COUNT_OF(openings); i++) {
        support_expect_text(manual.bytes, openings[i]);
        const char *example = strstr(manual.bytes, openings[i]);
        Cluster *cluster = support_parse(example, (size_t)(strstr(example, "\n.Ed") - example));
        assert_int_equal(cluster->gpu_count, gpus[i]);
        cluster_free(cluster);
    }
    text_free(&manual);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keeps_names_as_typed),
        cmocka_unit_test(opens_version_1_whole),
        cmocka_unit_test(forgives_each_spelling),
        cmocka_unit_test(forgives_them_together_and_in_json),
        cmocka_unit_test(forgives_each_encoding),
        cmocka_unit_test(reads_surrogate_pairs),
        cmocka_unit_test(notes_what_is_legal_but_surprising),
        cmocka_unit_test(a_definition_replaces_a_catalog_model),
        cmocka_unit_test(opens_the_examples_of_the_manual),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
