/* Services, groups, zones, managers, changes and jobs in a scenario: read, written and refused. */
#include <string.h>

#include "core/generate/generate.h"
#include "core/io/scenario/read.h"
#include "core/io/scenario/write.h"
#include "core/model/area.h"
#include "tests/unit/reading.h"

static Text every_key(void)
{
    return reading_file("data/scenario/every-key.yaml");
}

static Cluster *parse_changed(const char *old, const char *replacement)
{
    Text text = every_key();
    reading_replace(&text, old, replacement);
    Cluster *cluster = support_parse(text.bytes, text.length);
    text_free(&text);
    return cluster;
}

static Cluster *parse_every_key(void)
{
    return parse_changed("version", "version");
}

static Cluster *saved_and_read(const Cluster *cluster)
{
    Text text = {0};
    scenario_write(cluster, &text);
    Cluster *read = support_parse(text.bytes, text.length);
    text_free(&text);
    return read;
}

static void expect_round_trip(Cluster *cluster)
{
    Cluster *read = saved_and_read(cluster);
    assert_true(cluster_equal(cluster, read));
    cluster_free(read);
    cluster_free(cluster);
}

static const Workload *named(const Cluster *cluster, const char *name)
{
    const int workload = cluster_find_workload(cluster, name);
    assert_int_not_equal(workload, NO_WORKLOAD);
    return &cluster->workloads[workload];
}

static void reads_nodes_and_services(void **state)
{
    (void)state;
    Cluster *cluster = parse_every_key();
    const Node *nodes = cluster->nodes;
    assert_string_equal(registry_label_name(cluster->registry, nodes[0].pool), "serving");
    assert_int_equal(nodes[1].zone, nodes[2].zone);
    assert_float_equal(cluster_node_cost(&nodes[0]), 32.8, 0);
    assert_float_equal(cluster_node_cost(&nodes[1]), 4, 0);
    assert_float_equal(cluster_node_cost(&nodes[2]), 0, 0);
    assert_int_equal(nodes[0].manager, MANAGER_DRA_DYNAMIC);
    assert_int_equal(nodes[1].manager, MANAGER_GPU_OPERATOR);
    assert_true(nodes[1].uniform);
    assert_int_equal(nodes[1].assumed, ASSUMED_STARTS | ASSUMED_GPU_COUNT | ASSUMED_GPU_NUMBERS);
    for (int gpu = 0; gpu < cluster->gpu_count; gpu++)
        assert_int_equal(cluster->gpus[gpu].cordoned, gpu >= 12);
    assert_int_not_equal(cluster->gpus[8].layout.profile_at[0], 0);
    assert_int_not_equal(cluster->gpus[8].layout.profile_at[4], 0);

    const Service *embed = &cluster->services[named(cluster, "embed-7f9c")->service];
    assert_memory_equal(embed->max_per, ((int[]){1, 2, 3}), sizeof embed->max_per);
    assert_int_equal(embed->max_surge, 0);
    assert_int_equal(embed->max_unavailable, 1);
    assert_int_equal(embed->priority, 100);
    assert_true(area_list_has(cluster, embed->only_on, 7));
    assert_false(area_list_has(cluster, embed->only_on, 8));
    assert_string_equal(cluster->services[named(cluster, "ocr-2")->service].name, "ocr");
    cluster_free(cluster);
}

static void reads_groups_changes_and_jobs(void **state)
{
    (void)state;
    Cluster *cluster = parse_changed("node-a/3]", "node-a/03]");
    assert_ptr_equal(named(cluster, "pair.0") + 1, named(cluster, "pair.1"));
    assert_true(named(cluster, "pair.0")->same_gpu);
    assert_int_equal(named(cluster, "ocr-1")->priority, -5);
    assert_true(area_list_has(cluster, named(cluster, "ocr-1")->only_on, 3));
    assert_false(area_list_has(cluster, named(cluster, "ocr-1")->only_on, 2));
    assert_false(area_list_has(cluster, named(cluster, "adapt")->only_on, 0));
    assert_true(named(cluster, "old")->retire);
    const int chat = cluster_find_workload(cluster, "chat");
    assert_string_equal(cluster_profile_name(cluster, chat, cluster->at[chat]), "2g.20gb");
    assert_string_equal(cluster_need(cluster, chat)->profile, "3g.40gb");
    assert_true(named(cluster, "run-7")->job && named(cluster, "run-7")->restartable);
    assert_float_equal(named(cluster, "run-7")->ends_in, 5400, 0);
    assert_true(named(cluster, "adapt")->job);
    cluster_free(cluster);

    cluster = parse_changed("gpu: node-a/4, start: 0, ", "");
    assert_true(slot_equal(cluster->at[chat], SLOT_PENDING));
    assert_string_equal(cluster_need(cluster, chat)->profile, "3g.40gb");
    cluster_free(cluster);
}

static void keys_come_in_any_order_and_a_breach_is_no_fault(void **state)
{
    (void)state;
    static const char text[] =
        "idle: [{profile: 1g.10gb, gpu: n, start: 2}]\n"
        "workloads:\n"
        "  - {name: a, service: b, profile: 1g.10gb, gpu: n, start: 0, only_on: []}\n"
        "  - {name: b, profile: 1g.10gb, replicas: 1, only_on: z}\n"
        "  - {name: c, service: s, profile: 1g.10gb, replicas: 1}\n"
        "  - {name: d, service: s, profile: 1g.10gb, gpu: n, start: 4}\n"
        "  - {name: e, service: s, profile: 1g.10gb, gpu: n, start: 5}\n"
        "services: [{name: s, max_per_gpu: 1, only_on: n}]\n"
        "drain: z\n"
        "nodes: [{name: n, gpus: 1, zone: z}]\n"
        "manager: slurm\n"
        "model: A100-80GB\n";
    Cluster *cluster = support_parse(text, strlen(text));
    assert_int_equal(cluster->service_count, 2);
    assert_int_equal(named(cluster, "a")->service, named(cluster, "b-1")->service);
    assert_int_equal(named(cluster, "c-1")->service, named(cluster, "d")->service);
    assert_int_equal(metrics_measure(cluster, cluster->at).crowding, 1);
    assert_true(cluster->gpus[0].drained);
    expect_round_trip(cluster);
}

static void what_is_written_reads_back_equal(void **state)
{
    (void)state;
    expect_round_trip(parse_every_key());
    expect_round_trip(parse_changed("90m", "1.1h"));
    expect_round_trip(parse_changed("90m", "0s"));
    expect_round_trip(parse_changed("zone: z1", "zone: 'null'"));
    for (int i = 0; i < 4 * RECIPE_KIND_COUNT; i++) {
        Recipe recipe = generate_recipe_of((RecipeKind)(i / 4), 1 + 13 * (i % 4), (uint64_t)i);
        recipe.groups = true;
        Error error;
        expect_round_trip(generate_cluster(&recipe, &error));
    }
}

static void an_edited_cluster_still_opens(void **state)
{
    (void)state;
    Cluster *cluster = parse_every_key();
    cluster->at[cluster_find_workload(cluster, "old")] = SLOT_REMOVED;
    const int media = registry_add_need(cluster->registry, &(Need){.profile = "1g.10gb+me"});
    cluster_add_workload(cluster, "video", media, slot_at(0, 5));
    Cluster *read = saved_and_read(cluster);
    assert_int_equal(cluster_find_workload(read, "old"), NO_WORKLOAD);
    assert_int_equal(read->gpus[0].layout.profile_at[6], 0);
    cluster_free(read);

    cluster_remove_node(cluster, 0);
    read = saved_and_read(cluster);
    assert_int_equal(registry_list(read->registry, read->services[0].only_on)->count, 0);
    assert_int_equal(registry_list(read->registry, named(read, "ocr-1")->only_on)->count, 1);
    cluster_free(read);
    cluster_free(cluster);
}

static void each_fault_has_its_line_and_fix(void **state)
{
    (void)state;
    /* What is replaced, by what, how the only fault begins, and its fix. */
    static const char *const cases[][4] = {
        {"dra-dynamic", "dra-dinamic", "n:3: unknown manager", "'dra-dynamic'?"},
        {"32.8", "-1", "n:5: cost is -1", "use 0 to"},
        {"[starts,", "[start,", "n:6: unknown assumption", "'starts'?"},
        {"zone: z1", "zone: node-c", "n:5: the name 'node-c' could mean both a node and a zone",
         "rename"},
        {"zone: z1", "zone: serving", "n:5: the name 'serving' could mean both a zone and a pool",
         "rename"},
        {"zone: z1", "zone: node-b/1", "n:5: the name 'node-b/1' could mean both a GPU and a zone",
         "rename"},
        {"gpus: 2", "gpus: 0", "n:7: gpus is 0", "use 1 to"},
        {"[spare]", "[spar]", "n:9: there is no node, zone or pool 'spar'", "'spare'?"},
        {"[serving]", "[servng]", "n:11: there is no node, zone or pool", "'serving'?"},
        {"node-a/3]", "node-a/8]", "n:15: there is no GPU", "node-a/7"},
        {"max_per_zone: 3", "max_per_zone: 0", "n:11: max_per_zone is 0", "leave it out"},
        {"max_surge: 0", "max_surge: -1", "n:11: max_surge is -1", "use 0 to"},
        {"services:", "services:\n  - {name: embed}", "n:12: duplicate service name", "line 11"},
        {"service: embed", "service: embd", "n:13: there is no service 'embd'", "'embed'?"},
        {"service: embed", "service: speech", "n:13: there is no service", "[{name: speech}]"},
        {"gpu: node-a/3", "gpu: z1", "n:17: 'z1' is a zone", "node-a/0"},
        {"node-a/1, start: 4", "node-b/1, start: 4", "n:16: the group 'pair' is on two nodes",
         "line 14"},
        {"node-a/1, start: 4", "node-a/2, start: 4", "n:16: the group 'pair' is on two GPUs",
         "remove same_gpu"},
        {", gpu: node-a/1, start: 4", "", "n:16: the group 'pair' is partly pending", "or to none"},
        {"same_gpu: true", "retire: true", "n:16: the group 'pair' is partly retired", "or none"},
        {"same_gpu: true", "service: ocr", "n:16: the group 'pair' is not of one service",
         "same service"},
        {"group: pair, same_gpu", "same_gpu", "n:16: same_gpu is only for a group", "add 'group"},
        {"retire: true", "retire: true, pinned: true", "n:17: no plan may remove", "remove pinned"},
        {"retire: true", "retire: true, resize_to: 1g.10gb", "n:17: a workload has retire or",
         "remove one"},
        {"gpu: node-a/3, start: 0, ", "", "n:17: retire is only for a running", "delete"},
        {"resize_to: 3g.40gb", "resize_to: 3g.40gb, pinned: y", "n:18: no plan may resize",
         "remove pinned"},
        {"resize_to: 3g.40gb", "resize_to: 3g.41gb", "n:18: unknown profile", "3g.40gb?"},
        {"resize_to: 3g.40gb", "resize_to: 3g.20gb", "n:18: chat cannot be resized", "3g.40gb?"},
        {"8B, precision: fp8", "800B, precision: fp8", "n:27: agent cannot be resized", "smaller"},
        {"90m", "-5m", "n:20: ends_in: '-5m' is no duration", "45m"},
        {"90m", "90", "n:20: ends_in: '90' is no duration", "unit"},
        {"ends_in: 90m, ", "", "n:20: restartable is only for a job", "job: true"},
        {"90m", "90m, job: false", "n:20: ends_in makes it a job", "remove one"},
        {"qlora", "qlora, engine: vllm", "n:21: tune is for training", "remove one"},
        {"qlora", "dora", "n:21: unknown fine-tuning method", "lora"},
        {"engine: vllm, weights", "weights", "n:19: weights_gb is only for vLLM", "engine: vllm"},
        {"vllm, weights", "tgi, weights", "n:19: unknown engine", "vllm"},
        {"utilization: 0.9", "utilization: 90", "n:29: utilization cannot be 90", "at most 1"},
        {"kv_heads: 8, ", "", "n:28: the KV cache needs", "all three"},
        {"node-b/0, start: 4", "node-b/0, start: 0",
         "n:31: an idle 3g.40gb cannot be at 0 on node-b/0: it would overlap run-7", "for it: 4"},
        {"node-b/0, start: 4", "node-b/1, start: 2", "n:31: an idle 3g.40gb cannot be at 2",
         "for it: 0, 4"},
        {"node-a/0, start: 6", "node-b/0, start: 6",
         "n:32: an idle 1g.10gb+me cannot be at 6 on node-b/0: it would overlap the idle instance "
         "on line 31",
         "remove it"},
        {"job: true, profile: 1g.10gb", "profile: 1g.10gb+me",
         "n:32: an idle 1g.10gb+me cannot be at 6 on node-a/0: it cannot share the media engines "
         "with notebook",
         "remove it"},
        {"1g.10gb+me", "1g.5gb", "n:32: an idle 1g.5gb cannot be", "1g.10gb"},
        {"node-a/0, start: 6", "node-a/0", "n:32: an idle instance needs 'start'", "write it like"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Text text = every_key();
        reading_replace(&text, cases[i][0], cases[i][1]);
        Error error;
        if (scenario_parse("n", text.bytes, text.length, &error))
            fail_msg("not refused: %s", cases[i][2]);
        if (strncmp(error.message, cases[i][2], strlen(cases[i][2])) != 0 ||
            strchr(error.message, '\n'))
            fail_msg("\"%s\" is not one fault that begins \"%s\"", error.message, cases[i][2]);
        support_expect_text(error.message, cases[i][3]);
        text_free(&text);
    }
}

static void expect_note(const char *model, const char *workload, const char *note)
{
    Text text = {0};
    Text notes = {0};
    Faults faults = {.path = "n"};
    text_addf(&text, "nodes: [{name: a, gpus: 1, model: %s}]\nworkloads: [%s]\n", model, workload);
    Cluster *cluster =
        scenario_read_with((Span){text.bytes, text.length}, (ExtraKeys){0}, &notes, &faults);
    assert_non_null(cluster);
    if (note)
        support_expect_text(text_string(&notes), note);
    else
        assert_string_equal(text_string(&notes), "");
    cluster_free(cluster);
    text_free(&text);
    text_free(&notes);
}

static void notes_what_is_doubtful(void **state)
{
    (void)state;
    expect_note("H100", "",
                "n:1: 'H100' was read as H100-94GB, but it fits H100-64GB, H100-80GB, H100-94GB "
                "and H100-96GB");
    expect_note("H100 NVL", "", NULL);
    expect_note("RTX-PRO-4500", "", "n:1: the starts of the RTX-PRO-4500 are assumed");
    expect_note("H200", "{name: w, profile: 3g.70gb, gpu: a, start: 4}", "read as 3g.71gb");
    expect_note("A100-80GB", "{name: w, llm: {parameters: 8B, tune: full}}",
                "would fit with tune: lora");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_nodes_and_services),
        cmocka_unit_test(reads_groups_changes_and_jobs),
        cmocka_unit_test(keys_come_in_any_order_and_a_breach_is_no_fault),
        cmocka_unit_test(what_is_written_reads_back_equal),
        cmocka_unit_test(an_edited_cluster_still_opens),
        cmocka_unit_test(each_fault_has_its_line_and_fix),
        cmocka_unit_test(notes_what_is_doubtful),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
