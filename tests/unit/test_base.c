#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/rng.h"
#include "core/base/sort.h"
#include "core/base/suggest.h"
#include "core/base/unicode.h"
#include "tests/unit/support.h"

static void builds_text(void **state)
{
    (void)state;
    Text text = {0};
    assert_string_equal(text_string(&text), "");
    text_add_count(&text, 1, "move");
    text_repeat(&text, ", ", 2);
    text_add_count(&text, 0, "wave");
    text_add_char(&text, ' ');
    text_add_int(&text, INT64_MIN);
    assert_string_equal(text_string(&text), "1 move, , 0 waves -9223372036854775808");
    text_truncate(&text, 1);
    text_addf(&text, "%5000d", 7);
    assert_int_equal(strlen(text_string(&text)), 5001);
    free(text_take(&text));
    assert_int_equal(text.length, 0);
}

static void fits_names_by_display_width(void **state)
{
    (void)state;
    assert_non_null(setlocale(LC_CTYPE, "C.UTF-8"));
    assert_int_equal(unicode_width("größe"), 5);
    assert_int_equal(unicode_width("模型"), 4);
    assert_int_equal(unicode_width("e\xcc\x81"), 1);
    assert_string_equal(unicode_after("abc", 5), "");
    assert_string_equal(unicode_after("模型模型", 5), "模型");
    assert_string_equal(unicode_last("模型模型", 3), "型");
    assert_string_equal(unicode_last("abc", 0), "");
}

static void hides_what_could_steer_a_terminal(void **state)
{
    (void)state;
    Text text = {0};
    const char override[] = {'\xe2', '\x80', '\xae', '\0'};
    unicode_add_safe(&text, "a\033[2J\xc2\x9b\xff\xc0\xaf");
    unicode_add_safe(&text, override);
    assert_string_equal(text_string(&text), "a?[2J?????");
    text_free(&text);
}

static void maps_many_keys(void **state)
{
    (void)state;
    KeyMap map = {0};
    assert_int_equal(keymap_get_name(&map, "none"), -1);
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < 5000; i++) {
            char name[16];
            snprintf(name, sizeof name, "w%d", i);
            assert_int_equal(keymap_intern_name(&map, name, i + pass), i);
        }
    }
    assert_int_equal(keymap_get_name(&map, "w5000"), -1);
    keymap_free(&map);
}

static const char *nearest(const char *typed)
{
    Suggestion suggestion = {.typed = typed};
    suggest_offer(&suggestion, "compact");
    suggest_offer(&suggestion, "compare");
    suggest_offer(&suggestion, "plan");
    return suggestion.best;
}

static void suggests_only_near_words(void **state)
{
    (void)state;
    assert_string_equal(nearest("COMPCAT"), "compact");
    assert_string_equal(nearest("pln"), "plan");
    assert_null(nearest("zebra"));
}

static void cuts_an_overlong_error(void **state)
{
    (void)state;
    Error error = {0};
    assert_false(error_add(&error, ERROR_INPUT, "one"));
    error_add(&error, ERROR_INPUT, "two");
    assert_string_equal(error.message, "one\ntwo");
    for (int i = 0; i < 3; i++)
        error_add(&error, ERROR_INPUT, "%5000d", i);
    assert_true(strlen(error.message) < sizeof error.message);
    assert_memory_equal(error.message, "one\ntwo\n", 8);
}

/* Saved seeds must give the same clusters and puzzles for ever. */
static void draws_the_published_sequence(void **state)
{
    (void)state;
    Rng rng = {0};
    assert_int_equal(rng_next(&rng), 0xE220A8397B1DCDAFU);
    assert_int_equal(rng_next(&rng), 0x6E789E6AA1B965F4U);
}

static void sorts_by_key_and_then_by_index(void **state)
{
    (void)state;
    enum { COUNT = 2000 };
    static const double scales[] = {1, -1, 0.37, -1e12, INFINITY};
    Rng rng = {1};
    for (int rising = false; rising <= true; rising++) {
        Keyed items[COUNT];
        for (int i = 0; i < COUNT; i++) {
            const double scale = scales[rng_below(&rng, COUNT_OF(scales))];
            items[i] = (Keyed){isinf(scale) ? scale : scale * rng_below(&rng, 50), rising ? i : -i};
        }
        sort_keyed(items, COUNT);
        for (const Keyed *item = items + 1; item < items + COUNT; item++)
            assert_true(item[-1].key < item->key ||
                        (item[-1].key == item->key && item[-1].index < item->index));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sorts_by_key_and_then_by_index),
        cmocka_unit_test(builds_text),
        cmocka_unit_test(fits_names_by_display_width),
        cmocka_unit_test(hides_what_could_steer_a_terminal),
        cmocka_unit_test(maps_many_keys),
        cmocka_unit_test(suggests_only_near_words),
        cmocka_unit_test(cuts_an_overlong_error),
        cmocka_unit_test(draws_the_published_sequence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
