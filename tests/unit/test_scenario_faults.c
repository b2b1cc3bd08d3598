/* Scenarios that are refused: each fault has its line, its cause and its fix, and no echo. */
#include <string.h>

#include "core/io/scenario/read.h"
#include "core/model/name.h"
#include "tests/unit/reading.h"

static const char sound[] = "version: 1\n"
                            "model: A100-80GB\n"
                            "nodes:\n"
                            "  - {name: node-a, gpus: 2}\n"
                            "workloads:\n"
                            "  - {name: chat, profile: 3g.40gb, gpu: node-a/0, start: 4}\n"
                            "  - {name: ocr, profile: 2g.20gb, gpu: node-a/0, start: 0}\n";

/* One change to the sound scenario, and the only fault that it causes. */
typedef struct {
    const char *old;
    const char *replacement;
    const char *cause; /* how the message begins, with its line */
    const char *fix;
} Case;

static Error refusal(const Text *text)
{
    Error error;
    if (scenario_parse("n", text->bytes, text->length, &error))
        fail_msg("this was not refused:\n%s", text->bytes);
    assert_int_equal(error.kind, ERROR_INPUT);
    return error;
}

static void expect_faults(const Case *cases, int count)
{
    for (const Case *each = cases; each != END_OF(cases, count); each++) {
        Text text = {0};
        text_add(&text, sound);
        reading_replace(&text, each->old, each->replacement);
        const Error error = refusal(&text);
        if (strncmp(error.message, each->cause, strlen(each->cause)) != 0 ||
            strchr(error.message, '\n'))
            fail_msg("\"%s\" is not one fault that begins \"%s\"", error.message, each->cause);
        support_expect_text(error.message, each->fix);
        text_free(&text);
    }
}

static void refuses_illegal_placements(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"start: 0", "start: 4",
         "n:7: ocr cannot be on node-a/0: a 2g.20gb at 4 would overlap chat",
         "(see line 6); starts that are free for it: 0, 2"},
        {"start: 0", "start: 1",
         "n:7: ocr cannot be on node-a/0: a 2g.20gb can start only at slice 0, 2 or 4",
         "free for it: 0, 2"},
        {"2g.20gb", "7g.80gb", "n:7: ocr cannot be on node-a/0: a 7g.80gb at 0 would overlap",
         "choose another GPU"},
        {"2g.20gb", "2g.12gb", "n:7: ocr cannot be on node-a/0: the A100-80GB has no 2g.12gb",
         "did you mean 2g.20gb?"},
        {"3g.40gb, gpu: node-a/0, start: 4}\n  - {name: ocr, profile: 2g.20gb",
         "1g.10gb+me, gpu: node-a/0, start: 4}\n  - {name: ocr, profile: 1g.10gb+me",
         "n:7: ocr cannot be on node-a/0: a GPU can hold only one +me", "choose another GPU"},
        {"node-a/0, start: 0}", "node-a/1, start: 0}\nwhole: node-a/1",
         "n:7: ocr cannot be on node-a/1: node-a/1 is used whole", "choose another GPU"},
        {"start: 0", "start: 0, models: A30", "n:7: ocr cannot be on node-a/0: ocr may run only on",
         "choose another GPU"},
    };
    expect_faults(cases, COUNT_OF(cases));
}

static void refuses_unknown_and_duplicate_names(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"3g.40gb", "3g.41gb", "n:6: unknown profile '3g.41gb'", "did you mean 3g.40gb?"},
        {"3g.40gb", "large", "n:6: unknown profile 'large'", "write it like 3g.40gb"},
        {"3g.40gb", "1c.3g.40gb", "n:6: '1c.3g.40gb' is a compute instance", "holds it, 3g.40gb"},
        {"A100-80GB", "A100-80G", "n:2: unknown GPU model 'A100-80G'", "did you mean A100-80GB?"},
        {"A100-80GB", "A100", "n:2: unknown GPU model 'A100'", "A100-40GB or A100-80GB?"},
        {"node-a/0", "node-a/2", "n:6: there is no GPU 'node-a/2'", "use node-a/0 to node-a/1"},
        {"node-a/0", "nod-a/0", "n:6: there is no node 'nod-a'", "did you mean 'node-a'?"},
        {"node-a/0", "node-a", "n:6: 'node-a' is a node with 2 GPUs", "such as node-a/0"},
        {"workloads:", "drain: [node-b]\nworkloads:", "n:5: there is no node 'node-b'",
         "did you mean 'node-a'?"},
        {"profile: 3g", "profle: 3g", "n:6: unknown key 'profle'", "did you mean 'profile'?"},
        {"nodes:", "node:", "n:3: unknown key 'node'", "did you mean 'nodes'?"},
        {"start: 4", "start:4", "n:6: unknown key 'start:4'", "put a space after the colon"},
        {"gpus: 2", "gpus: 2, rack: 7", "n:4: unknown key 'rack' in a node", "name, gpus, model"},
        {"ocr", "chat", "n:7: duplicate workload name 'chat', first used on line 6", "rename"},
        {"workloads:", "  - {name: node-a, gpus: 1}\nworkloads:",
         "n:5: duplicate node name 'node-a', first used on line 4", "rename"},
        {"  - {name: chat", "  - {name: e, profile: 1g.10gb, replicas: 2}\n  - {name: e-2",
         "n:7: duplicate workload name 'e-2', first used on line 6", "rename"},
    };
    expect_faults(cases, COUNT_OF(cases));
}

static void refuses_what_is_ambiguous(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"  - {name: node-a", "\t- {name: node-a", "n:4: this line is indented with a tab",
         "use spaces"},
        {"nodes:", "model: A30\nnodes:", "n:3: duplicate key 'model', first given on line 2",
         "keep one"},
        {"start: 4", "start: 4, Start: 0", "n:6: duplicate key 'Start'", "keep one"},
        {"start: 0}\n", "start: 0}\n---\nnodes: []\n", "n:9: a second document", "split the file"},
        {"version: 1", "version: 2\nracks: 4", "n:1: version 2 is newer", "upgrade migplan"},
        {"version: 1", "version: one", "n:1: there is no version 'one'", "write 'version: 1'"},
        {"ocr", "\xC3\xB6\xF6", "n:7: a character here is damaged, or the file mixes", "UTF-8"},
        {"workloads:", "  - {name: node-a/1, gpus: 1}\nworkloads:",
         "n:5: the node name 'node-a/1' looks like a GPU", "rename it"},
        {"workloads:", "<<<<<<< HEAD\nworkloads:", "n:5: a merge conflict", "keep one side"},
        {"gpus: 2}", "gpus: 2", "n:4: a '{' on this line is not closed", "add the missing '}'"},
        {"model: A100-80GB", "model: *card", "n:2: the alias *card has no", "define &card"},
    };
    expect_faults(cases, COUNT_OF(cases));
}

static void refuses_bad_values(void **state)
{
    (void)state;
    static const Case cases[] = {
        {"model: A100-80GB\n", "", "n:3: the node has no GPU model", "add 'model: "},
        {"gpus: 2", "gpus: two", "n:4: gpus must be a number, not 'two'", "digits only"},
        {"gpus: 2", "gpus: 2.5", "n:4: gpus cannot be 2.5", "whole number"},
        {"gpus: 2", "gpus: 2, uuids: [GPU-1]", "n:4: uuids has 1 entries", "one for each GPU"},
        {"start: 4", "start: -1", "n:6: start is -1, which is too small", "use 0 to"},
        {", start: 4", "", "n:6: a running workload needs 'start'", "write it like"},
        {"start: 4", "start: 4, pinned: maybe", "n:6: pinned cannot be 'maybe'", "true or false"},
        {"start: 4", "start: 4, replicas: 2", "n:6: replicas cannot share", "remove gpu and start"},
        {"profile: 3g.40gb", "llm: {parameters: big, precision: fp16}",
         "n:6: parameters cannot be 'big'", "like 7B"},
        {"profile: 3g.40gb", "llm: {parameters: 7B, precision: fp12}",
         "n:6: unknown precision 'fp12'", "fp32, fp16"},
        {"profile: 3g.40gb", "llm: {parameters: 7B, precision: fp16, layers: 32}",
         "n:6: the KV cache needs", "all three or none"},
        {"nodes:",
         "models: [{name: Z, compute: 2, memory: 2,\n"
         "          profiles: [{name: 1g.3gb, memory: 1, starts: [2]}]}]\nnodes:",
         "n:3: model Z: profile 1g.3gb cannot start at 2", "from 0 to 1"},
        {"start: 4", "start: \"\\e[2J\"", "n:6: start must be a number", "digits only"},
    };
    expect_faults(cases, COUNT_OF(cases));
}

static void reports_all_faults_in_order_up_to_a_limit(void **state)
{
    (void)state;
    Text text = {0};
    text_add(&text, sound);
    reading_replace(&text, "start: 0", "start: 0, pinned: maybe");
    reading_replace(&text, "start: 4", "start: 3");
    reading_replace(&text, "version: 1", "drain: [node-z]");
    const Error all = refusal(&text);
    assert_int_equal(strncmp(all.message, "n:1: ", 5), 0);
    support_expect_text(all.message, "\nn:6: chat cannot be on");
    support_expect_text(strstr(all.message, "\nn:6:"), "\nn:7: pinned cannot be");

    text_repeat(&text, "  - {name: w, profile: huge}\n", 100);
    const Error many = refusal(&text);
    int lines = 0;
    for (const char *at = many.message; *at; at++)
        lines += *at == '\n';
    assert_int_equal(lines, FAULTS_MAX);
    support_expect_text(many.message, "\nthere are more faults");
    text_free(&text);
}

static void tells_a_compressed_file_from_a_damaged_one(void **state)
{
    (void)state;
    Text text = {0};
    text_add_bytes(&text, "\x1F\x8B\x08\x00\xC3\xB6", 6);
    const Error error = refusal(&text);
    support_expect_text(error.message, "unpack it first");
    text_free(&text);
}

static void records_the_place_of_each_fault(void **state)
{
    (void)state;
    static const char text[] = "nodes: []\nnodez: 1\n\nwhole: [a]\n";
    Error error;
    assert_null(scenario_parse("a: b", text, strlen(text), &error));
    assert_int_equal(error.place_count, 2);
    const ErrorPlace expected[] = {{0, 4, 2}, {(int)strcspn(error.message, "\n") + 1, 4, 4}};
    assert_memory_equal(error.places, expected, sizeof expected);
    error_set(&error, ERROR_INPUT, "not opened: %s", error.message);
    assert_int_equal(error.place_count, 0);
}

static void checks_and_repairs_names(void **state)
{
    (void)state;
    Error error;
    Text name = {0};
    text_repeat(&name, "x", CLUSTER_MAX_NAME);
    assert_true(name_check_new_node(name.bytes, &error));
    text_add_char(&name, 'x');
    assert_false(name_check_new_node(name.bytes, &error));
    assert_false(name_check("", &error));
    assert_true(name_check("rack/a", &error));
    assert_false(name_check_new_node("rack/a", &error));

    text_truncate(&name, 0);
    name_node_from_text(" rack/a\033 ", &name);
    assert_string_equal(name.bytes, "rack-a?");
    text_free(&name);
}

/* The fault of syntax on the last line is never reached. */
static void stops_reading_at_too_many_gpus_or_replicas(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"nodes:\n- {name: a, gpus: 1e9}\n", "n:2: gpus is 1e9, which is over the limit"},
        {"nodes:\n- {name: a, gpus: 500000}\n- {name: b, gpus: [A30]}\n",
         "n:3: the cluster is over the limit"},
        {"workloads:\n- {name: a, profile: 1g.6gb, replicas: 1e9}\n",
         "n:2: replicas is 1e9, which is over the limit"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Text text = {0};
        text_addf(&text, "%sname: x\nidle: [\n", cases[i][0]);
        const Error error = refusal(&text);
        support_expect_text(error.message, cases[i][1]);
        assert_int_equal(error.place_count, 1);
        text_free(&text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(refuses_illegal_placements),
        cmocka_unit_test(refuses_unknown_and_duplicate_names),
        cmocka_unit_test(refuses_what_is_ambiguous),
        cmocka_unit_test(refuses_bad_values),
        cmocka_unit_test(reports_all_faults_in_order_up_to_a_limit),
        cmocka_unit_test(stops_reading_at_too_many_gpus_or_replicas),
        cmocka_unit_test(records_the_place_of_each_fault),
        cmocka_unit_test(checks_and_repairs_names),
        cmocka_unit_test(tells_a_compressed_file_from_a_damaged_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
