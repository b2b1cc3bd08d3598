/* Every view, and all that each action brings up in it, drawn across terminal sizes. */
#include "tests/unit/driver.h"
#include "tui/app/actions.h"
#include "tui/app/screen.h"
#include "tui/dialog/dialogs.h"

/* The keys that lead to each mode from the board. */
static const struct {
    Mode mode;
    const char *keys;
    bool on_fleet;
} situations[] = {
    {MODE_START, "0", false},
    {MODE_COURSE, "L", false},
    {MODE_BOARD, "", false},
    {MODE_BOARD, "ci\r\t", false},
    {MODE_BOARD, "z>", false},
    {MODE_DRAGGING, " j", false},
    {MODE_RUNNING, "c", false},
    {MODE_PROPOSAL, "i", false},
    {MODE_PLAN, "i2l", false},
    {MODE_COMPARE, "3", false},
    {MODE_TRADEOFF, "4", false},
    {MODE_BOARD, "/chat-1\r", true},
    {MODE_DRAGGING, "/left\r ]", true},
    {MODE_LATER, "J", true},
    {MODE_SURVIVE, "5", true},
    {MODE_SERVICES, "i6", true},
    {MODE_BOARD, "y_>", true},
    {MODE_PLANS, "cbone\r\033Dbtwo\rxbthree\rB", false},
    {MODE_LESSON, "L\r", false},
    {MODE_LESSON_DRAGGING, "L\r ", false},
};

static void reach(App *app, int situation)
{
    driver_open_cluster(app, situations[situation].on_fleet ? driver_fleet() : driver_cluster());
    app->editor.options.limits.time_limit = 1;
    for (const char *key = situations[situation].keys; *key; key++) {
        driver_press(app, *key);
        if (situations[situation].mode != MODE_RUNNING)
            driver_finish(app);
    }
    assert_int_equal(app_mode(app), situations[situation].mode);
}

/* At any size that is allowed, the title and the way out are on the screen. */
static void draw_at(App *app, int width, int height)
{
    const Mode mode = app_mode(app);
    const Dialog *dialog = app->dialog;
    app->canvas.ascii = width % 3 == 0;
    app->canvas.colour = height % 2 == 0;
    events_resize(app, width, height);
    driver_check_canvas(&app->canvas);
    assert_int_equal(app_mode(app), mode);
    assert_ptr_equal(app->dialog, dialog);
    if (screen_too_small(app)) {
        assert_true(width < 20 || driver_shows(app, "Too small"));
        return;
    }
    bool has_way_out = false;
    for (int x = 0; x < width; x++) {
        const Hotspot hotspot = canvas_hotspot_at(&app->canvas, x, height - 1);
        has_way_out |=
            hotspot.kind == HOTSPOT_KEY && hotspot.value == (dialog ? PRESS_ESCAPE : 'q');
    }
    if (!has_way_out || !driver_shows(app, " migplan "))
        fail_msg("no title or no way out at %dx%d in mode %#x, dialog '%s'", width, height, mode,
                 dialog ? dialog->title : "");
}

static void draw_at_telling_sizes(App *app)
{
    static const Point sizes[] = {
        {1, 1},
        {SCREEN_LEAST_WIDTH - 1, 40},
        {200, SCREEN_LEAST_HEIGHT - 1},
        {SCREEN_LEAST_WIDTH, SCREEN_LEAST_HEIGHT},
        {SCREEN_LEAST_WIDTH + 1, 71},
        {301, SCREEN_LEAST_HEIGHT},
        {80, 24},
        {125, 33},
        {200, 50},
    };
    for (int i = 0; i < COUNT_OF(sizes); i++)
        draw_at(app, sizes[i].x, sizes[i].y);
}

static void every_view_at_every_width_and_height(void **state)
{
    (void)state;
    for (int s = 0; s < COUNT_OF(situations); s++) {
        App app;
        reach(&app, s);
        for (int width = 1; width <= 260; width++)
            draw_at(&app, width, SCREEN_LEAST_HEIGHT + width % 19);
        for (int height = 1; height <= 70; height++) {
            draw_at(&app, SCREEN_LEAST_WIDTH, height);
            draw_at(&app, 80 + height, height);
        }
        draw_at(&app, 1000, 300);
        app_free(&app);
    }
}

static void every_action_in_every_mode(void **state)
{
    (void)state;
    unsigned modes = 0;
    int dialogs = 0;
    for (int s = 0; s < COUNT_OF(situations); s++) {
        modes |= situations[s].mode;
        for (const Action *action = actions; action->summary; action++) {
            /* The views that solve are slow to reach, so what the board has too is tried only
             * there. */
            const bool slow = situations[s].mode & (MODE_COMPARE | MODE_TRADEOFF | MODE_SURVIVE);
            if (!(action->modes & situations[s].mode) || (slow && action->modes & MODE_BOARD))
                continue;
            App app;
            reach(&app, s);
            action_run(action, &app);
            events_handle(&app, &(Event){0});
            dialogs += app.dialog != NULL;
            draw_at_telling_sizes(&app);
            app_free(&app);
        }
    }
    for (const Action *action = actions; action->summary; action++)
        assert_int_equal(action->modes & ~modes, 0);
    assert_true(dialogs > 0);
}

static void start_empty(App *app)
{
    driver_show(app, dialog_new_cluster);
}

static void generate(App *app)
{
    driver_show(app, dialog_generate);
}

static void ask_to_overwrite(App *app)
{
    driver_type(app, "Staken\rD");
    driver_type(app, "Sother\r");
    driver_type(app, "Staken\r");
}

static void ask_for_nodes(App *app)
{
    driver_type(app, "RD");
}

static void refuse_a_file(App *app)
{
    driver_show(app, dialog_open_file);
    driver_type(app, "no such file\r");
}

static void offer_recovery(App *app)
{
    Error error;
    driver_type(app, "x");
    assert_true(recovery_keep(&app->editor.recovery, &app->editor.document, &error));
    recovery_abandon(&app->editor.recovery);
    driver_show(app, dialog_offer_recovery);
}

static void dialogs_that_take_several_steps(void **state)
{
    (void)state;
    void (*const openers[])(App *) = {start_empty,   generate,      ask_to_overwrite,
                                      ask_for_nodes, refuse_a_file, offer_recovery};
    for (int i = 0; i < COUNT_OF(openers); i++) {
        App app;
        driver_open(&app);
        openers[i](&app);
        if (!app.dialog)
            fail_msg("opener %d left no dialog", i);
        draw_at_telling_sizes(&app);
        app_free(&app);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_view_at_every_width_and_height),
        cmocka_unit_test(every_action_in_every_mode),
        cmocka_unit_test(dialogs_that_take_several_steps),
    };
    return cmocka_run_group_tests(tests, driver_enter, driver_leave);
}
