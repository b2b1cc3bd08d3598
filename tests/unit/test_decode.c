/* What terminals send for keys and for the mouse. */
#include <string.h>

#include "tests/unit/support.h"
#include "tui/input/event.h"

static MouseDecoding decode(const char *bytes, MouseReport *report)
{
    return mouse_decode((const unsigned char *)bytes, strlen(bytes), report);
}

static void mouse_reports_in_both_encodings(void **state)
{
    (void)state;
    static const struct {
        const char *bytes;
        MouseReport report;
    } cases[] = {
        {"<0;1;1M", {MOUSE_PRESS, 0, 0}},       {"<32;250;7M", {MOUSE_DRAG, 249, 6}},
        {"<0;250;7m", {MOUSE_RELEASE, 249, 6}}, {"<16;3;4M", {MOUSE_PRESS, 2, 3}}, /* with Ctrl */
        {"<40;3;4M", {MOUSE_DRAG, 2, 3}},                                          /* with Alt */
        {"<64;3;4M", {MOUSE_WHEEL_UP, 2, 3}},   {"<65;3;4M", {MOUSE_WHEEL_DOWN, 2, 3}},
        {"<2;3;4M", {MOUSE_OTHER, 2, 3}},       {"<2;3;4m", {MOUSE_OTHER, 2, 3}},
        {"<35;3;4M", {MOUSE_OTHER, 2, 3}}, /* motion with no button */
        {"<66;3;4M", {MOUSE_OTHER, 2, 3}}, /* the wheel, sideways */
        {"<32;0;0M", {MOUSE_DRAG, 0, 0}},       {"<0;9999;9999M", {MOUSE_PRESS, 9998, 9998}},
        {"M !!", {MOUSE_PRESS, 0, 0}},          {"M@\xff*", {MOUSE_DRAG, 222, 9}},
        {"M#+,", {MOUSE_RELEASE, 10, 11}},      {"M`+,", {MOUSE_WHEEL_UP, 10, 11}},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const unsigned char *bytes = (const unsigned char *)cases[i].bytes;
        MouseReport report;
        for (size_t length = 0; bytes[length]; length++)
            assert_int_equal(mouse_decode(bytes, length, &report), MOUSE_INCOMPLETE);
        assert_int_equal(decode(cases[i].bytes, &report), MOUSE_COMPLETE);
        assert_int_equal(report.action, cases[i].report.action);
        assert_int_equal(report.x, cases[i].report.x);
        assert_int_equal(report.y, cases[i].report.y);
    }
}

static void a_legacy_position_out_of_range_is_just_past_the_last(void **state)
{
    (void)state;
    MouseReport report;
    assert_int_equal(mouse_decode((const unsigned char *)"M@\0!", 4, &report), MOUSE_COMPLETE);
    assert_int_equal(report.x, 223);
}

static void bad_mouse_reports(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "<M",
        "<0;1M",
        "<0;;1M",
        "<0;1;M",
        "<0;1;1;1M",
        "<0;-1;1M",
        "<0;10000;1M",
        "<0;1;1x",
        "A",
        "<0;99999999999999999999;1M",
        "M\1!!",
        "M \1!",
        "<0;1;000000000000000000000000",
    };
    MouseReport report;
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(decode(cases[i], &report), MOUSE_INVALID);
}

/* Feeds the bytes `step` at a time, and names the events: "Up q mouse". */
static void expect_events(const char *bytes, size_t step, const char *expected)
{
    const size_t length = strlen(bytes);
    Text seen = {0};
    for (size_t at = 0, arrived = 0; at < length;) {
        Event event;
        const size_t taken = event_decode((const unsigned char *)bytes + at, arrived - at,
                                          arrived == length, &event);
        at += taken;
        if (!taken)
            arrived = arrived + step < length ? arrived + step : length;
        else if (event.kind == EVENT_PASTE_BEGIN || event.kind == EVENT_PASTE_END)
            text_add(&seen, event.kind == EVENT_PASTE_BEGIN ? " (" : " )");
        else if (event.kind == EVENT_MOUSE)
            text_add(&seen, " mouse");
        else if (event.kind == EVENT_KEY && event.key > '~' && event.key < PRESS_UP)
            text_addf(&seen, " U+%X", event.key);
        else if (event.kind == EVENT_KEY)
            text_addf(&seen, " %s", key_label(event.key).text);
    }
    assert_string_equal(text_string(&seen) + (seen.length > 0), expected);
    text_free(&seen);
}

static void events_are_the_same_however_the_bytes_arrive(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"\033[A\033OB\033[1;5C\033OD", "Up Down Right Left"},
        {"\033[H\033OF\033[1~\033[4~\033[7~\033[8~", "Home End Home End Home End"},
        {"\033[5~\033[6;2~\033[3~\033[Z", "PgUp PgDn Del Shift-Tab"},
        {"\033OP\033[11~\033[[A\033OQ\033[[B", "F1 F1 F1 F2 F2"},
        {"\r\n\033OM\t \022\b\177", "Enter Enter Enter Tab Space Ctrl-R U+7F U+7F"},
        {"\033[200~x\033[201~\033[2001~", "( x )"},
        {"\033", "Esc"},
        {"\033\033[Aq\033x", "Esc Up q Esc x"},
        {"é模😀", "U+E9 U+6A21 U+1F600"},
        {"\033[<0;1;1M\033[<32;2;1M\033[M#!!q", "mouse mouse mouse q"},
        /* None of what means nothing here may turn into keys. */
        {"\033[24~\033[?1;2c\033[I\033[<0;1M\033[<0;-3;1mq", "q"},
        {"\033[<0;1\033[Bq", "Down q"},
        {"\033[<32;10", ""},
        {"\xffq\x80q", "q q"},
        {"\xe9q", "q"},
        {"\033[2$q\033[3^q", "q q"}, /* rxvt, with Shift and with Ctrl */
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        for (size_t step = 1; step <= strlen(cases[i][0]); step++)
            expect_events(cases[i][0], step, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mouse_reports_in_both_encodings),
        cmocka_unit_test(a_legacy_position_out_of_range_is_just_past_the_last),
        cmocka_unit_test(bad_mouse_reports),
        cmocka_unit_test(events_are_the_same_however_the_bytes_arrive),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
