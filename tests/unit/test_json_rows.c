/* An array written in batches is the one written row by row, whichever rows are left out. */
#include "core/write/json/json_rows.h"
#include "tests/unit/support.h"

typedef struct {
    int count;
    int first_skipped;
    int end_skipped;
} Rows;

static void put_row(JsonWriter *json, const void *context, int index)
{
    const Rows *rows = context;
    if (index >= rows->first_skipped && index < rows->end_skipped)
        return;
    json_object(json, NULL, JSON_ROW);
    json_numbered(json, "name", "a \"node\"", index);
    json_end(json);
}

static void keep(void *context, const Text *text)
{
    text_add_bytes(context, text->bytes, text->length);
}

static Text row_by_row(const Rows *rows)
{
    Text out = {0};
    JsonWriter json = json_document(&out);
    json_array(&json, "rows", JSON_BLOCK);
    for (int i = 0; i < rows->count; i++)
        put_row(&json, rows, i);
    json_end(&json);
    json_end(&json);
    return out;
}

static Text in_batches(const Rows *rows, bool with_sink)
{
    Text all = {0};
    Text out = {0};
    JsonWriter json = json_document(&out);
    json.sink = (TextSink){with_sink ? keep : NULL, &all};
    json_rows(&json, "rows", rows->count, put_row, rows);
    json_end(&json);
    keep(&all, &out);
    text_free(&out);
    return all;
}

static void batches_change_no_byte(void **state)
{
    (void)state;
    static const Rows cases[] = {
        {0, 0, 0},        {4096, 0, 0},     {4097, 0, 0},         {8192, 0, 0},
        {30000, 0, 0},    {30000, 0, 9000}, {30000, 4000, 21000}, {30000, 4096, 30000},
        {30000, 0, 30000}};
    for (int i = 0; i < 2 * COUNT_OF(cases); i++) {
        Text expected = row_by_row(&cases[i / 2]);
        Text written = in_batches(&cases[i / 2], i % 2);
        assert_string_equal(written.bytes, expected.bytes);
        text_free(&expected);
        text_free(&written);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(batches_change_no_byte)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
