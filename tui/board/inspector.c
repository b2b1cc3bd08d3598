#include "tui/board/inspector.h"

#include "core/edit/replicas.h"
#include "core/model/short_names.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/drag.h"

static Style summarise_drop(const BoardState *board, Text *out)
{
    const Cluster *cluster = board->shown.cluster;
    const int workload = board->drag.workload;
    const Slot target = drag_target(board);
    const char *name = cluster->workloads[workload].name;
    if (!drag_has_moved(board)) {
        text_addf(out, "%s is lifted. %s it: ✓ fits, ! fits but wastes a slice.", name,
                  board->drag.state == DRAG_BY_KEYS ? "The arrows move" : "Drag");
        return STYLE_PLAIN;
    }
    if (!drag_allows(board, target, NULL)) {
        if (!board->attempt)
            text_addf(out, "%s: ", name);
        drag_allows(board, target, out);
        return STYLE_BAD;
    }
    text_addf(out, "%s: to ", name);
    describe_slot(cluster, target, out);
    if (slot_pending(target)) {
        text_add(out, ", where it would not be running.");
        return STYLE_WARNING;
    }
    const Wastage wastage = info_wastage_at(&board->shown, workload, target);
    if (cluster->workloads[workload].group != NO_LABEL)
        text_add(out, " with its group");
    text_add(out, ", where it ");
    describe_wastage(wastage, out);
    text_add_char(out, '.');
    return wastage_total(wastage) ? STYLE_WARNING : STYLE_GOOD;
}

static void add_fate(const BoardState *board, int workload, Text *out)
{
    const Cluster *cluster = board->shown.cluster;
    const Workload *own = &cluster->workloads[workload];
    if (own->retire) {
        text_add(out, ", to be removed");
    } else if (board->shown.at[workload].mark == MARK_OLD_SIZE) {
        text_addf(out, ", to become %s", cluster_profile_name(cluster, workload, SLOT_PENDING));
    } else if (own->job) {
        text_add(out, ", a job that ");
        describe_job(own, board->later.seconds, out);
    }
}

static void summarise_workload(const BoardState *board, int workload, Text *out)
{
    const PlacementInfo *info = &board->shown;
    const Cluster *cluster = info->cluster;
    const Slot slot = info->at[workload];
    text_addf(out, "%s  %s  ", cluster->workloads[workload].name,
              cluster_profile_name(cluster, workload, slot));
    if (slot_pending(slot))
        text_add(out, "pending");
    else
        describe_slot(cluster, slot, out);
    if (cluster->workloads[workload].pinned)
        text_add(out, ", pinned");
    add_fate(board, workload, out);
    if (info_changed(info, workload)) {
        text_add(out, ", from ");
        describe_slot(cluster, info->other[workload], out);
    }
    if (info_needs_a_slot(info, workload)) {
        if (board->attempt)
            return;
        text_add(out, slot_pending(slot) ? "; " : "; must leave; ");
        headroom_explain(cluster, workload, info->misfits[workload], out);
    } else if (wastage_total(info_wastage_at(info, workload, slot))) {
        text_add(out, ", ");
        describe_wastage(info_wastage_at(info, workload, slot), out);
    }
    const int others = replicas_count(cluster, workload) - 1;
    if (others > 0 && !info_needs_a_slot(info, workload)) {
        text_add(out, "  ≡ ");
        text_add_count(out, others, "more replica");
    }
}

static void summarise_gpu(const PlacementInfo *info, int gpu, int slice, Text *out)
{
    const Cluster *cluster = info->cluster;
    const GpuModel *model = cluster_model(cluster, gpu);
    cluster_add_gpu_name(cluster, gpu, out);
    text_addf(out, "  %s  ", model->name);
    if (describe_gpu_state(&cluster->gpus[gpu]))
        text_add(out, describe_gpu_state(&cluster->gpus[gpu]));
    else
        text_addf(out, "%d of %d slices used", slice_count(info_covered(info, gpu)), model->memory);
    IdleInstance idle[MODEL_MAX_SLICES];
    for (int i = slice < 0 ? 0 : board_idle(&info->board, gpu, idle); i-- > 0;) {
        if (model_mask(model, idle[i].profile, idle[i].slot.start) >> slice & 1)
            text_addf(out, "; an idle %s at %d", idle[i].profile->name, idle[i].slot.start);
    }
}

Style inspector_summary(const BoardState *board, Text *out)
{
    Style style = STYLE_PLAIN;
    if (board_dragging(board))
        style = summarise_drop(board, out);
    else if (cursor_workload(board) != NO_WORKLOAD)
        summarise_workload(board, cursor_workload(board), out);
    else if (cursor_gpu(board) != NO_GPU)
        summarise_gpu(&board->shown, cursor_gpu(board), board->overview ? -1 : board->cursor.slice,
                      out);
    short_names_in(board->shown.cluster, out);
    return style;
}
