/* Moving a workload to any GPU, chosen from a list. */
#include <stdlib.h>

#include "core/edit/advice.h"
#include "core/model/short_names.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/drag.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/edits.h"

enum { WIDEST_NAME = 24 };

static int best_first(const void *a, const void *b)
{
    const int order = advice_compare(a, b);
    return order ? order : ((const Advice *)a)->slot.gpu - ((const Advice *)b)->slot.gpu;
}

static void list_slots(const BoardState *board, Menu *menu)
{
    const Cluster *cluster = board->shown.cluster;
    const int workload = board->drag.workload;
    AUTO_FREE Advice *slots = alloc_array(cluster->gpu_count, sizeof *slots);
    int count = 0;
    for (int g = 0; g < cluster->gpu_count; g++) {
        slots[count] = advice_on_gpu(drag_lifted(board), g);
        count += !slot_pending(slots[count].slot) &&
                 !slot_equal(slots[count].slot, board->shown.at[workload]);
    }
    qsort(slots, count, sizeof *slots, best_first);
    AUTO(text_free) Text place = {0};
    AUTO(text_free) Text why = {0};
    for (int i = 0; i < count; i++) {
        const Advice *slot = &slots[i];
        /* The list is sorted, so most entries can reuse the explanation of the one before. */
        if (i == 0 || advice_compare(slot, slot - 1) || slot->still_fits != slot[-1].still_fits)
            advice_explain(slot, text_clear(&why));
        describe_slot(cluster, slot->slot, text_clear(&place));
        menu_add(menu, slot->slot.gpu, "%s", text_string(&place))->detail =
            alloc_string(text_string(&why));
    }
}

static void move_to(Dialog *dialog, int gpu)
{
    Editor *editor = dialog->subject;
    cursor_to_slot(editor->board, advice_on_gpu(drag_lifted(editor->board), gpu).slot);
    edits_drop(editor);
}

static void put_back(Dialog *dialog)
{
    Editor *editor = dialog->subject;
    drag_cancel(editor->board);
}

Dialog *dialog_move_to(Editor *editor)
{
    if (!board_dragging(editor->board) && !drag_begin(editor->board, DRAG_BY_KEYS))
        return NULL;
    AUTO(text_free) Text title = {0};
    text_addf(
        &title, "Move %s to: the best slot of each GPU, best first",
        short_workload(editor->board->shown.cluster, editor->board->drag.workload, WIDEST_NAME));
    Dialog *dialog = dialog_new_menu(text_string(&title), editor, move_to);
    dialog->kind = DIALOG_SEARCHED_MENU;
    list_slots(editor->board, &dialog->menu);
    dialog->cancel = put_back;
    if (!dialog->menu.count) {
        dialog_free(dialog);
        drag_cancel(editor->board);
        message_set(editor->message, STYLE_WARNING, "No other GPU has a legal slot for it.");
        return NULL;
    }
    return dialog;
}
