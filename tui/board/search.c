#include "tui/board/search.h"

#include "tui/board/cursor.h"
#include "tui/input/match.h"

/* A search runs through places: every slice of every GPU, and then the tray. */
static int tray_place(const App *app)
{
    return app->shown.cluster->gpu_count * MODEL_MAX_SLICES;
}

static bool workload_matches(const App *app, int workload)
{
    const Cluster *cluster = app->shown.cluster;
    const char *query = text_string(&app->search);
    return match_words(cluster->workloads[workload].name, query) ||
           match_words(cluster_profile_name(cluster, workload, app->shown.at[workload]), query);
}

static bool place_matches(const App *app, int place)
{
    if (place >= tray_place(app))
        return workload_matches(app, app->shown.pending[place - tray_place(app)]);
    const Cluster *cluster = app->shown.cluster;
    const int gpu = place / MODEL_MAX_SLICES;
    const int slice = place % MODEL_MAX_SLICES;
    const BoardGpu *on = &app->shown.board.gpus[gpu];
    if (on->first_slices >> slice & 1 && workload_matches(app, on->owner[slice]))
        return true;
    return slice == 0 && cluster_gpu_index(cluster, gpu) == 0 &&
           match_words(cluster->nodes[cluster->gpus[gpu].node].name, text_string(&app->search));
}

void search_next(App *app, int direction)
{
    if (!app->search.length) {
        cursor_next_change(app, direction);
        return;
    }
    const Cursor *cursor = &app->cursor;
    const int count = tray_place(app) + app->shown.pending_count;
    const int from = cursor->in_tray ? tray_place(app) + cursor->chip
                                     : max_int(0, cursor->gpu) * MODEL_MAX_SLICES + cursor->slice;
    for (int i = 1; i <= count; i++) {
        const int place = (from + direction * i + count) % count;
        if (!place_matches(app, place))
            continue;
        if (place >= tray_place(app)) {
            cursor_to_workload(app, app->shown.pending[place - tray_place(app)]);
        } else {
            const int gpu = place / MODEL_MAX_SLICES;
            const int unit = cluster_model(app->shown.cluster, gpu)->unit;
            cursor_to_slot(app, (Slot){gpu, place % MODEL_MAX_SLICES * unit});
        }
        return;
    }
    app_say(app, STYLE_WARNING, "Nothing matches '%s'.", text_string(&app->search));
}

void search_first(App *app)
{
    const char *name = text_string(&app->search);
    const int workload = cluster_find_workload(app->shown.cluster, name);
    int first;
    int count;
    Error unknown;
    if (workload != NO_WORKLOAD)
        cursor_to_workload(app, workload);
    else if (cluster_find_gpus(app->shown.cluster, name, &first, &count, &unknown) && count)
        cursor_to_slot(app, (Slot){first, 0});
    else if (*name)
        search_next(app, 1);
}
