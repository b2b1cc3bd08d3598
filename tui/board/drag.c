#include "tui/board/drag.h"

#include "core/edit/advice.h"
#include "tui/app/runs.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/start/course.h"

static bool leaves_board(const App *app)
{
    return !app_in_lesson(app) && !slot_pending(app->shown.at[app->drag.workload]);
}

bool drag_begin(App *app, DragState state)
{
    const int workload = cursor_workload(app);
    if (workload == NO_WORKLOAD) {
        app_say(app, STYLE_PLAIN, "There is no workload here. %s",
                app->overview ? "z zooms in to them." : "The arrows or a click select one.");
        return false;
    }
    const Workload *chosen = &app->shown.cluster->workloads[workload];
    if (chosen->pinned) {
        app_say(app, STYLE_WARNING, "%s is pinned.%s", chosen->name,
                app_in_lesson(app) ? "" : " p unpins it.");
        return false;
    }
    app->drag.state = state;
    app->drag.workload = workload;
    if (leaves_board(app))
        board_remove(&app->shown.board, workload, app->shown.at[workload]);
    return true;
}

/* From the tray to the selected GPU, and there to a legal start, unless finding one is the lesson.
 */
static void hold_over_gpu(App *app)
{
    cursor_switch(app);
    if (app_in_lesson(app))
        return;
    const GpuModel *model = cluster_model(app->shown.cluster, app->cursor.gpu);
    for (int slice = 0; slice < model->memory && !drag_allows(app, drag_target(app), NULL);
         slice++) {
        const Slot slot = {app->cursor.gpu, slice * model->unit};
        if (drag_allows(app, slot, NULL))
            cursor_to_slot(app, slot);
    }
}

void drag_begin_by_keys(App *app)
{
    if (!drag_begin(app, DRAG_BY_KEYS))
        return;
    const Slot from = app->shown.at[app->drag.workload];
    if (!slot_pending(from))
        cursor_to_slot(app, from);
    else if (app->cursor.gpu != NO_GPU)
        hold_over_gpu(app);
}

void drag_cancel(App *app)
{
    const int workload = app->drag.workload;
    if (leaves_board(app))
        board_add(&app->shown.board, workload, app->shown.at[workload]);
    app->drag = (Drag){0};
    cursor_to_workload(app, workload);
}

/* The overview has no slices to aim at, so there the start is chosen. */
Slot drag_target(const App *app)
{
    const int gpu = cursor_gpu(app);
    if (gpu == NO_GPU)
        return SLOT_PENDING;
    if (!app->overview)
        return (Slot){gpu, app->cursor.slice * cluster_model(app->shown.cluster, gpu)->unit};
    const Slot best = advice_on_gpu(&app->shown.board, app->drag.workload, gpu).slot;
    return slot_pending(best) ? (Slot){gpu, 0} : best;
}

bool drag_allows(const App *app, Slot slot, Text *why)
{
    const int workload = app->drag.workload;
    if (slot_equal(slot, app->shown.at[workload]))
        return true;
    if (app_in_lesson(app))
        return attempt_allows(&app->course.attempt, workload, slot, why);
    if (slot_pending(slot))
        return true;
    const Refusal refusal = board_admit(&app->shown.board, workload, slot);
    if (refusal.kind != REFUSAL_NONE && why) {
        board_explain(&app->shown.board, workload, slot, refusal, why);
        text_add_char(why, '.');
    }
    return refusal.kind == REFUSAL_NONE;
}

Slot *drag_preview(const App *app)
{
    const Slot target = drag_target(app);
    if (app->drag.off_target || !drag_allows(app, target, NULL))
        return NULL;
    Slot *at = cluster_copy_placement(app->shown.cluster);
    at[app->drag.workload] = target;
    return at;
}

static void commit_move(App *app, int workload, Slot target)
{
    Cluster *cluster = cluster_copy(app->shown.cluster);
    cluster->at[workload] = target;
    const char *name = cluster->workloads[workload].name;
    app_commit(app, cluster, app->document.running, "moving %s", name);
    Text place = {0};
    describe_slot(cluster, target, &place);
    if (slot_pending(target) && info_changed(&app->shown, workload))
        app_say(app, STYLE_WARNING, "Moved %s to %s. Give it a slot again, or x removes it.", name,
                text_string(&place));
    else
        app_say(app, STYLE_GOOD, "Moved %s to %s.%s", name, text_string(&place),
                app->shown.changed_count ? " 2 shows the steps, u undoes it." : "");
    text_free(&place);
}

/* After a refusal the keys keep their hold, so that another slot is one press away. */
void drag_drop(App *app)
{
    const int workload = app->drag.workload;
    const Slot target = drag_target(app);
    const bool placing = slot_pending(app->shown.at[workload]);
    Text why = {0};
    bool moved = false;
    if (app->drag.off_target || slot_equal(target, app->shown.at[workload])) {
        drag_cancel(app);
    } else if (app_in_lesson(app)) {
        moved = course_move(app, workload, target);
    } else if (drag_allows(app, target, &why)) {
        commit_move(app, workload, target);
        moved = true;
    } else {
        app_say(app, STYLE_BAD, "Refused: %s", text_string(&why));
    }
    text_free(&why);
    /* After a good placement in a lesson, the next pending workload is what is wanted. */
    const bool goes_on = app_in_lesson(app) && placing && app->shown.pending_count &&
                         app->message_style == STYLE_PLAIN;
    if (moved && app->list.count && (slot_pending(target) || !gpu_list_filtered(&app->list)))
        cursor_to_workload(app, goes_on ? app->shown.pending[0] : workload);
    if (app->drag.state == DRAG_BY_MOUSE)
        drag_cancel(app);
}

void drag_next_slot(App *app, int direction)
{
    const GpuList *list = &app->list;
    const int per_gpu = app->overview ? 1 : MODEL_MAX_SLICES;
    const int count = list->count * per_gpu;
    const int from =
        count ? list->position[app->cursor.gpu] * per_gpu + app->cursor.slice % per_gpu : 0;
    for (int i = 1; i <= count; i++) {
        const int place = (from + direction * i + count) % count;
        const int gpu = list->gpus[place / per_gpu];
        const Slot slot =
            app->overview
                ? advice_on_gpu(&app->shown.board, app->drag.workload, gpu).slot
                : (Slot){gpu, place % per_gpu * cluster_model(app->shown.cluster, gpu)->unit};
        if (!slot_pending(slot) && drag_allows(app, slot, NULL)) {
            cursor_to_slot(app, slot);
            return;
        }
    }
    app_say(app, STYLE_WARNING, "It has no legal slot on the GPUs in view.");
}

static void say_best(App *app, const Advice *best)
{
    Text text = {0};
    const bool stays = slot_equal(best->slot, app->shown.at[app->drag.workload]);
    text_add(&text, stays ? "It is best where it is, on " : "Best slot: ");
    describe_slot(app->shown.cluster, best->slot, &text);
    text_add(&text, ". It ");
    advice_explain(best, &text);
    app_say(app, STYLE_GOOD, "%s.%s", text_string(&text), stays ? "" : " Space drops it there.");
    text_free(&text);
}

void drag_hint(App *app)
{
    if (!app_dragging(app) && !drag_begin(app, DRAG_BY_KEYS))
        return;
    const int workload = app->drag.workload;
    const Board *board = &app->shown.board;
    const Slot now = app->shown.at[workload];
    Advice best = advice_anywhere(board, workload);
    if (!slot_pending(now) && !info_stranded(&app->shown, workload)) {
        const Advice staying = advice_at(board, workload, now);
        if (advice_compare(&staying, &best) <= 0)
            best = staying;
    }
    if (slot_pending(best.slot)) {
        Text why = {0};
        headroom_explain(app->shown.cluster, workload, headroom_misfit(board, workload), &why);
        app_say(app, STYLE_WARNING, "No slot; %s.%s", text_string(&why),
                runs_may_make_room(app, workload) ? " w finds the fewest moves that make one."
                                                  : "");
        text_free(&why);
    } else {
        say_best(app, &best);
    }
    if (slot_pending(best.slot) || slot_equal(best.slot, now))
        drag_cancel(app);
    else
        cursor_to_slot(app, best.slot);
}
