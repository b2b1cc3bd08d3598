#include "tui/app/lift.h"

#include "core/edit/advice.h"
#include "tui/app/course.h"
#include "tui/app/cursor.h"
#include "tui/app/runs.h"
#include "tui/view/report.h"

static bool leaves_board(const App *app)
{
    return !app_in_lesson(app) && !slot_pending(app->scene.at[app->lift.workload]);
}

bool lift_begin(App *app, Hold hold)
{
    const int workload = cursor_workload(app);
    if (workload == NO_WORKLOAD) {
        app_say(app, STYLE_PLAIN, "There is no workload here. %s",
                app->overview ? "z zooms in to them." : "The arrows or a click select one.");
        return false;
    }
    const Workload *chosen = &app->scene.cluster->workloads[workload];
    if (chosen->pinned) {
        app_say(app, STYLE_WARNING, "%s is pinned.%s", chosen->name,
                app_in_lesson(app) ? "" : " p unpins it.");
        return false;
    }
    app->lift.hold = hold;
    app->lift.workload = workload;
    if (leaves_board(app))
        board_remove(&app->scene.board, workload, app->scene.at[workload]);
    return true;
}

/* From the tray to the selected GPU, and there to a legal start, unless finding one is the lesson.
 */
static void hold_over_gpu(App *app)
{
    cursor_switch(app);
    if (app_in_lesson(app))
        return;
    const GpuModel *model = cluster_model(app->scene.cluster, app->cursor.gpu);
    for (int slice = 0; slice < model->memory && !lift_allows(app, lift_target(app), NULL);
         slice++) {
        const Slot slot = {app->cursor.gpu, slice * model->unit};
        if (lift_allows(app, slot, NULL))
            cursor_to_slot(app, slot);
    }
}

void lift_by_keys(App *app)
{
    if (!lift_begin(app, HOLD_KEYS))
        return;
    const Slot from = app->scene.at[app->lift.workload];
    if (!slot_pending(from))
        cursor_to_slot(app, from);
    else if (app->cursor.gpu != NO_GPU)
        hold_over_gpu(app);
}

void lift_cancel(App *app)
{
    const int workload = app->lift.workload;
    if (leaves_board(app))
        board_add(&app->scene.board, workload, app->scene.at[workload]);
    app->lift = (Lift){0};
    cursor_to_workload(app, workload);
}

/* The overview has no slices to aim at, so there the start is chosen. */
Slot lift_target(const App *app)
{
    const int gpu = cursor_gpu(app);
    if (gpu == NO_GPU)
        return SLOT_PENDING;
    if (!app->overview)
        return (Slot){gpu, app->cursor.slice * cluster_model(app->scene.cluster, gpu)->unit};
    const Slot best = advice_on_gpu(&app->scene.board, app->lift.workload, gpu).slot;
    return slot_pending(best) ? (Slot){gpu, 0} : best;
}

bool lift_allows(const App *app, Slot slot, Text *why)
{
    const int workload = app->lift.workload;
    if (slot_equal(slot, app->scene.at[workload]))
        return true;
    if (app_in_lesson(app))
        return attempt_allows(&app->course.attempt, workload, slot, why);
    if (slot_pending(slot))
        return true;
    const Refusal refusal = board_admit(&app->scene.board, workload, slot);
    if (refusal.kind != REFUSAL_NONE && why) {
        board_explain(&app->scene.board, workload, slot, refusal, why);
        text_add_char(why, '.');
    }
    return refusal.kind == REFUSAL_NONE;
}

Slot *lift_preview(const App *app)
{
    const Slot target = lift_target(app);
    if (app->lift.astray || !lift_allows(app, target, NULL))
        return NULL;
    Slot *at = cluster_copy_placement(app->scene.cluster);
    at[app->lift.workload] = target;
    return at;
}

static void commit_move(App *app, int workload, Slot target)
{
    Cluster *cluster = cluster_copy(app->scene.cluster);
    cluster->at[workload] = target;
    const char *name = cluster->workloads[workload].name;
    app_commit(app, cluster, app->document.running, "moving %s", name);
    Text place = {0};
    report_slot(cluster, target, &place);
    if (slot_pending(target) && scene_changed(&app->scene, workload))
        app_say(app, STYLE_WARNING, "Moved %s to %s. Give it a slot again, or x removes it.", name,
                text_string(&place));
    else
        app_say(app, STYLE_GOOD, "Moved %s to %s.%s", name, text_string(&place),
                app->scene.changed_count ? " 2 shows the steps, u undoes it." : "");
    text_free(&place);
}

/* After a refusal the keys keep their hold, so that another slot is one press away. */
void lift_drop(App *app)
{
    const int workload = app->lift.workload;
    const Slot target = lift_target(app);
    const bool placing = slot_pending(app->scene.at[workload]);
    Text why = {0};
    bool moved = false;
    if (app->lift.astray || slot_equal(target, app->scene.at[workload])) {
        lift_cancel(app);
    } else if (app_in_lesson(app)) {
        moved = course_move(app, workload, target);
    } else if (lift_allows(app, target, &why)) {
        commit_move(app, workload, target);
        moved = true;
    } else {
        app_say(app, STYLE_BAD, "Refused: %s", text_string(&why));
    }
    text_free(&why);
    /* After a good placement in a lesson, the next pending workload is what is wanted. */
    const bool goes_on = app_in_lesson(app) && placing && app->scene.pending_count &&
                         app->message_style == STYLE_PLAIN;
    if (moved && app->listing.count && (slot_pending(target) || !listing_filtered(&app->listing)))
        cursor_to_workload(app, goes_on ? app->scene.pending[0] : workload);
    if (app->lift.hold == HOLD_MOUSE)
        lift_cancel(app);
}

void lift_next_slot(App *app, int direction)
{
    const Listing *listing = &app->listing;
    const int per_gpu = app->overview ? 1 : MODEL_MAX_SLICES;
    const int count = listing->count * per_gpu;
    const int from =
        count ? listing->position[app->cursor.gpu] * per_gpu + app->cursor.slice % per_gpu : 0;
    for (int i = 1; i <= count; i++) {
        const int place = (from + direction * i + count) % count;
        const int gpu = listing->gpus[place / per_gpu];
        const Slot slot =
            app->overview
                ? advice_on_gpu(&app->scene.board, app->lift.workload, gpu).slot
                : (Slot){gpu, place % per_gpu * cluster_model(app->scene.cluster, gpu)->unit};
        if (!slot_pending(slot) && lift_allows(app, slot, NULL)) {
            cursor_to_slot(app, slot);
            return;
        }
    }
    app_say(app, STYLE_WARNING, "It has no legal slot on the GPUs in view.");
}

static void say_best(App *app, const Advice *best)
{
    Text text = {0};
    const bool stays = slot_equal(best->slot, app->scene.at[app->lift.workload]);
    text_add(&text, stays ? "It is best where it is, on " : "Best slot: ");
    report_slot(app->scene.cluster, best->slot, &text);
    text_add(&text, ". It ");
    advice_explain(best, &text);
    app_say(app, STYLE_GOOD, "%s.%s", text_string(&text), stays ? "" : " Space drops it there.");
    text_free(&text);
}

void lift_hint(App *app)
{
    if (!app_lifting(app) && !lift_begin(app, HOLD_KEYS))
        return;
    const int workload = app->lift.workload;
    const Board *board = &app->scene.board;
    const Slot now = app->scene.at[workload];
    Advice best = advice_anywhere(board, workload);
    if (!slot_pending(now) && !scene_stranded(&app->scene, workload)) {
        const Advice staying = advice_at(board, workload, now);
        if (advice_compare(&staying, &best) <= 0)
            best = staying;
    }
    if (slot_pending(best.slot)) {
        Text why = {0};
        headroom_explain(app->scene.cluster, workload, headroom_misfit(board, workload), &why);
        app_say(app, STYLE_WARNING, "No slot; %s.%s", text_string(&why),
                runs_may_make_room(app, workload) ? " w finds the fewest moves that make one."
                                                  : "");
        text_free(&why);
    } else {
        say_best(app, &best);
    }
    if (slot_pending(best.slot) || slot_equal(best.slot, now))
        lift_cancel(app);
    else
        cursor_to_slot(app, best.slot);
}
