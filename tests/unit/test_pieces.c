/* Parsing in pieces gives the events of one parser, wherever the cuts fall. */
#include <string.h>

#include "core/base/rng.h"
#include "core/io/scenario/read.h"
#include "core/io/yaml/parser.h"
#include "core/io/yaml/pieces.h"
#include "tests/unit/support.h"

static void expect_same(const Event *a, const Event *b)
{
    assert_int_equal(a->kind, b->kind);
    assert_int_equal(a->line, b->line);
    assert_true(a->plain == b->plain && a->block == b->block);
    assert_int_equal(a->text.length, b->text.length);
    if (a->text.length)
        assert_memory_equal(a->text.bytes, b->text.bytes, a->text.length);
    assert_string_equal(a->anchor ? a->anchor : "", b->anchor ? b->anchor : "");
}

/* Whether the pieces got to the end. */
static bool compare(const char *string, size_t size)
{
    const Span text = {string, strlen(string)};
    Pieces *pieces = pieces_open(text, size);
    Parser parser;
    parser_open(&parser, text);
    Event event = {0};
    while (pieces && event.kind != EVENT_END && pieces_next(pieces, &event)) {
        Event expected;
        parser_next(&parser, &expected);
        expect_same(&event, &expected);
    }
    parser_close(&parser);
    pieces_close(pieces);
    return event.kind == EVENT_END;
}

static void reads_lists_to_the_end(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "a:\n  - {b: 1}\n  - &c [2]\n  - *c\nd: e\nf:\n  # g\n  - h: |\n      i\n    j: k\n  - "
        "x\nl: m\n",
        "a:\n- b: 1\n  c:\n  - 2\n- 'd\xE2\x80\xA8  e'\n- \n- f\n---\ng:\n- h\n- i\n- j\n- k\n- l",
    };
    for (int i = 0; i < COUNT_OF(texts); i++) {
        for (size_t size = 12; size <= strlen(texts[i]) / 2; size++)
            assert_true(compare(texts[i], size));
    }
}

static void gives_up_rather_than_differ(void **state)
{
    (void)state;
    static const char *const lines[] = {
        "  - a\n", "  - {b: 1}\n", "  - x\n",   "  - \"c\n", "  - d\"\n", "  - |\n", "k: |\n",
        "m:\n",    "  n:\n",       "- o\n",     "-\n",       "  - [\n",   "    ]\n", "---\n",
        "p: q\n",  "    - r\n",    "  - - s\n", "  - t:\n",  "? u\n",     ": \n",    "v: &w\n",
        " y:\n",   "# z\n",        "\n",        "    x\n",   "...\n",     "  - >+\n"};
    Rng rng = {1};
    int finished = 0;
    for (int trial = 0; trial < 3000; trial++) {
        Text text = {0};
        text_add(&text, trial % 4 ? "l:\n  - a\n" : trial % 8 ? "-\n  - a\n" : " l:\n  - a\n");
        for (int i = 0; i < 10; i++)
            text_add(&text, lines[rng_below(&rng, rng_below(&rng, 3) ? 3 : COUNT_OF(lines))]);
        finished += compare(text.bytes, 10 + (size_t)rng_below(&rng, 10));
        text_free(&text);
    }
    assert_in_range(finished, 300, 2700);
}

static void a_fault_deep_in_a_large_file_has_its_line(void **state)
{
    (void)state;
    enum { WORKLOADS = 20000 };
    static const char *const endings[][2] = {
        {"  - {name: w7, profile: 1g.10gb}\n",
         "f:20004: duplicate workload name 'w7', first used on line 11"},
        {"  - {name: last, profile: 1g.10gb\n", "f:20004: a '{' on this line is not closed"},
    };
    for (int i = 0; i < COUNT_OF(endings); i++) {
        Text text = {0};
        text_add(&text, "model: A100-80GB\nnodes: [{name: a, gpus: 1}]\nworkloads:\n");
        for (int w = 0; w < WORKLOADS; w++)
            text_addf(&text, "  - {name: w%d, profile: 1g.10gb}\n", w);
        text_add(&text, endings[i][0]);
        Error error = {0};
        assert_null(scenario_parse("f", text.bytes, text.length, &error));
        support_expect_text(error.message, endings[i][1]);
        assert_int_equal(error.place_count, 1);
        text_free(&text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_lists_to_the_end),
        cmocka_unit_test(gives_up_rather_than_differ),
        cmocka_unit_test(a_fault_deep_in_a_large_file_has_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
