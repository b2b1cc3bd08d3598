/* The table of actions, and the manual that lists it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/disk/file.h"
#include "tests/unit/support.h"
#include "tui/app/actions.h"

static void add_roff(Text *out, const char *plain)
{
    for (; *plain; plain++)
        text_addf(out, "%s%c", *plain == '-' ? "\\" : "", *plain);
}

static void add_keys_section(Text *out)
{
    const char *topic = NULL;
    text_add(out, ".SH KEYS\n");
    for (const Action *action = actions; action->summary; action++) {
        if (action->topic != topic)
            text_addf(out, ".SS %s\n", action->topic);
        topic = action->topic;
        Text keys = {0};
        action_add_keys(action, &keys);
        text_add(out, ".TP 16\n.B ");
        add_roff(out, keys.length ? text_string(&keys) : ": by name");
        text_addf(out, "\n%s.\n", action->summary);
        text_free(&keys);
    }
    text_add(out, ".SH ");
}

/* On failure it prints the section, ready to paste. */
static void the_manual_lists_exactly_the_actions(void **state)
{
    (void)state;
    Text path = {0};
    Text manual = {0};
    Text section = {0};
    Error error;
    assert_non_null(getenv("TOP"));
    text_addf(&path, "%s/man/migplan-keys.7", getenv("TOP"));
    assert_true(file_read(text_string(&path), &manual, &error));
    add_keys_section(&section);
    if (!strstr(text_string(&manual), text_string(&section))) {
        puts(text_string(&section));
        fflush(stdout);
        fail_msg("%s does not have the section above", text_string(&path));
    }
    text_free(&path);
    text_free(&manual);
    text_free(&section);
}

static void no_key_hides_another(void **state)
{
    (void)state;
    for (const Action *action = actions; action->summary; action++) {
        for (int i = 0; i < ACTION_MAX_KEYS && action->keys[i]; i++) {
            if (action_find(action->keys[i], action->modes) != action)
                fail_msg("another action takes a key of '%s'", action->summary);
        }
    }
}

static void every_action_can_be_run_and_hinted(void **state)
{
    (void)state;
    for (const Action *action = actions; action->summary; action++) {
        assert_int_equal(!!action->on_app + !!action->on_app_with + !!action->on_editor +
                             !!action->on_editor_with + !!action->on_board +
                             !!action->on_board_with + !!action->on_course +
                             !!action->editor_dialog + !!action->board_dialog,
                         1);
        assert_int_equal(action->hint_modes & ~action->modes, 0);
        if (action->hint != HINT_NONE)
            assert_true(action->keys[0] && action->label);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_manual_lists_exactly_the_actions),
        cmocka_unit_test(no_key_hides_another),
        cmocka_unit_test(every_action_can_be_run_and_hinted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
