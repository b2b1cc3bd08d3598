/* Moving a workload to a GPU out of sight, chosen from a list. */
#include <stdlib.h>

#include "core/edit/advice.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/drag.h"
#include "tui/dialog/dialogs.h"

static int best_first(const void *a, const void *b)
{
    const int order = advice_compare(a, b);
    return order ? order : ((const Advice *)a)->slot.gpu - ((const Advice *)b)->slot.gpu;
}

static void list_slots(const App *app, Menu *menu)
{
    const Cluster *cluster = app->shown.cluster;
    const int workload = app->drag.workload;
    Advice *slots = alloc_array(cluster->gpu_count, sizeof *slots);
    int count = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        slots[count] = advice_on_gpu(&app->shown.board, workload, g);
        count += !slot_pending(slots[count].slot) &&
                 !slot_equal(slots[count].slot, app->shown.at[workload]);
    }
    qsort(slots, count, sizeof *slots, best_first);
    Text place = {0};
    Text why = {0};
    for (int i = 0; i < count; i++) {
        const Advice *slot = &slots[i];
        /* They are sorted, so most are as good as the one before, and for the same reasons. */
        if (i == 0 || advice_compare(slot, slot - 1) || slot->still_fits != slot[-1].still_fits) {
            text_truncate(&why, 0);
            advice_explain(slot, &why);
        }
        text_truncate(&place, 0);
        describe_slot(cluster, slot->slot, &place);
        menu_add(menu, slot->slot.gpu, "%s", text_string(&place))->detail =
            alloc_string(text_string(&why));
    }
    text_free(&place);
    text_free(&why);
    free(slots);
}

static void move_to(App *app, const Dialog *dialog, int gpu)
{
    (void)dialog;
    cursor_to_slot(app, advice_on_gpu(&app->shown.board, app->drag.workload, gpu).slot);
    drag_drop(app);
}

void dialog_move_to(App *app)
{
    if (!app_dragging(app) && !drag_begin(app, DRAG_BY_KEYS))
        return;
    Text title = {0};
    text_addf(&title, "Move %s to: the best slot of each GPU, best first",
              app->shown.cluster->workloads[app->drag.workload].name);
    Dialog *dialog = dialog_open(app, DIALOG_SEARCHED_MENU, text_string(&title));
    text_free(&title);
    list_slots(app, &dialog->menu);
    dialog->choose = move_to;
    dialog->cancel = drag_cancel;
    if (!dialog->menu.count) {
        dialog_close(app);
        drag_cancel(app);
        app_say(app, STYLE_WARNING, "No other GPU has a legal slot for it.");
    }
}
