#include "tui/board/cursor.h"

int cursor_workload(const App *app)
{
    const Cursor *cursor = &app->cursor;
    if (app_dragging(app))
        return app->drag.workload;
    if (cursor->in_tray)
        return app->shown.pending[cursor->chip];
    if (cursor->gpu == NO_GPU || app->overview)
        return NO_WORKLOAD;
    return board_owner(&app->shown.board, cursor->gpu, cursor->slice);
}

int cursor_gpu(const App *app)
{
    return app->cursor.in_tray ? NO_GPU : app->cursor.gpu;
}

/* A lifted workload stays within the box. */
static int last_slice(const App *app, int gpu)
{
    const Cluster *cluster = app->shown.cluster;
    const Profile *held =
        app_dragging(app) ? cluster_profile(cluster, app->drag.workload, gpu) : NULL;
    return max_int(0, cluster_model(cluster, gpu)->memory - (held ? held->memory : 1));
}

void cursor_settle(App *app)
{
    Cursor *cursor = &app->cursor;
    const GpuList *list = &app->list;
    const int gpu_count = app->shown.cluster->gpu_count;
    int gpu = clamp_int(cursor->gpu, 0, gpu_count - 1);
    while (gpu < gpu_count && list->position[gpu] < 0)
        gpu++;
    cursor->gpu = gpu < gpu_count ? gpu : list->count ? list->gpus[0] : NO_GPU;
    if (cursor->gpu != NO_GPU)
        cursor->slice = clamp_int(cursor->slice, 0, last_slice(app, cursor->gpu));
    cursor->chip = clamp_int(cursor->chip, 0, app->shown.pending_count - 1);
    const bool tray_open = app->shown.pending_count || app_dragging(app);
    cursor->in_tray = tray_open && (cursor->in_tray || cursor->gpu == NO_GPU);
    app->follow = true;
}

/* The next slice that way which is not under the selected workload; it may be off the box. */
static int slice_beside(const App *app, int direction)
{
    const Cursor *cursor = &app->cursor;
    const int selected = app_dragging(app) ? NO_WORKLOAD : cursor_workload(app);
    int slice = cursor->slice + direction;
    while (selected != NO_WORKLOAD && slice >= 0 && slice < MODEL_MAX_SLICES &&
           board_owner(&app->shown.board, cursor->gpu, slice) == selected)
        slice += direction;
    return slice;
}

static void move_sideways(App *app, int direction)
{
    Cursor *cursor = &app->cursor;
    const int slice = slice_beside(app, direction);
    if (!app->overview && slice >= 0 && slice <= last_slice(app, cursor->gpu)) {
        cursor->slice = slice;
        return;
    }
    const int index = app->list.position[cursor->gpu];
    const int next = index + direction;
    if (next < 0 || next >= app->list.count)
        return;
    if (app->overview || app->grid.boxes[next].y == app->grid.boxes[index].y) {
        cursor->gpu = app->list.gpus[next];
        cursor->slice = direction > 0 ? 0 : MODEL_MAX_SLICES;
    }
}

static void move_on_grid(App *app, Motion motion)
{
    Cursor *cursor = &app->cursor;
    const int direction = motion_forward(motion) ? 1 : -1;
    const int index = app->list.position[cursor->gpu];
    if (motion == MOTION_LEFT || motion == MOTION_RIGHT) {
        move_sideways(app, direction);
    } else if (motion >= MOTION_HOME) {
        cursor->gpu = app->list.gpus[motion_apply(motion, index, app->list.count, 0)];
    } else {
        const int lines = motion >= MOTION_PAGE_UP ? max_int(1, app->grid.area.height - 3) : 1;
        const int next = grid_neighbour(&app->grid, index, direction * lines);
        cursor->gpu = app->list.gpus[next];
        cursor->in_tray = next == index && motion == MOTION_DOWN;
    }
}

void cursor_move(App *app, Motion motion)
{
    enum { CHIPS_TO_A_PAGE = 10 };
    Cursor *cursor = &app->cursor;
    if (cursor->in_tray && motion == MOTION_UP)
        cursor->in_tray = false;
    else if (cursor->in_tray)
        cursor->chip =
            motion_apply(motion, cursor->chip, app->shown.pending_count, CHIPS_TO_A_PAGE);
    else if (cursor->gpu != NO_GPU)
        move_on_grid(app, motion);
    app->drag.off_target = false;
    cursor_settle(app);
}

void cursor_switch(App *app)
{
    if (!app->shown.pending_count && !app_dragging(app))
        app_say(app, STYLE_PLAIN, "Nothing is pending.");
    app->cursor.in_tray = !app->cursor.in_tray;
    app->drag.off_target = false;
    cursor_settle(app);
}

void cursor_to_slot(App *app, Slot slot)
{
    if (app->list.position[slot.gpu] < 0) {
        app->list.filter = (Filter){0};
        gpu_list_update(&app->list, &app->shown);
    }
    app->cursor.in_tray = false;
    app->cursor.gpu = slot.gpu;
    app->cursor.slice = model_slice(cluster_model(app->shown.cluster, slot.gpu), slot.start);
    app->drag.off_target = false;
    cursor_settle(app);
}

void cursor_to_workload(App *app, int workload)
{
    if (!slot_pending(app->shown.at[workload])) {
        cursor_to_slot(app, app->shown.at[workload]);
        return;
    }
    app->cursor.in_tray = true;
    for (app->cursor.chip = 0; app->shown.pending[app->cursor.chip] != workload;)
        app->cursor.chip++;
}

typedef bool GpuTest(const App *app, int index);

/* To the next listed GPU that passes, going round the ends. */
static bool seek(App *app, int from, int direction, GpuTest *passes)
{
    const int count = app->list.count;
    for (int i = 1; i <= count; i++) {
        const int index = (from + direction * i + count) % count;
        if (passes(app, index)) {
            app->cursor.gpu = app->list.gpus[index];
            app->cursor.in_tray = false;
            cursor_settle(app);
            return true;
        }
    }
    return false;
}

static int cursor_index(const App *app)
{
    return app->cursor.gpu == NO_GPU ? 0 : app->list.position[app->cursor.gpu];
}

static bool begins_node(const App *app, int index)
{
    const Gpu *gpus = app->shown.cluster->gpus;
    return index == 0 || gpus[app->list.gpus[index]].node != gpus[app->list.gpus[index - 1]].node;
}

static bool is_changed(const App *app, int index)
{
    return app->shown.gpu_changed[app->list.gpus[index]];
}

/* Scrolls to the node's last GPU, and following the cursor then comes back as far as it must. */
void cursor_next_node(App *app, int direction)
{
    if (!seek(app, cursor_index(app), direction, begins_node))
        return;
    int last = cursor_index(app);
    while (last + 1 < app->list.count && !begins_node(app, last + 1))
        last++;
    const Grid *grid = &app->grid;
    app->scroll = max_int(app->scroll, grid->boxes[last].y + grid->box_height - grid->area.height);
}

/* The status then says where it came from. */
static void select_arrival(App *app)
{
    for (int slice = last_slice(app, app->cursor.gpu); slice >= 0; slice--) {
        const int owner = board_owner(&app->shown.board, app->cursor.gpu, slice);
        if (owner != NO_WORKLOAD && info_changed(&app->shown, owner))
            app->cursor.slice = slice;
    }
}

void cursor_next_change(App *app, int direction)
{
    if (seek(app, cursor_index(app), direction, is_changed))
        select_arrival(app);
    else
        app_say(app, STYLE_PLAIN, "No GPU in view has changed.");
}

void cursor_to_first_change(App *app)
{
    if (seek(app, -1, 1, is_changed))
        select_arrival(app);
}
