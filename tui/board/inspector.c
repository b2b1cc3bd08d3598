#include "tui/board/inspector.h"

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
    text_add(out, ", where it ");
    describe_wastage(wastage, out);
    text_add_char(out, '.');
    return wastage_total(wastage) ? STYLE_WARNING : STYLE_GOOD;
}

static bool needs_a_slot(const PlacementInfo *info, int workload)
{
    return slot_pending(info->at[workload]) || info_stranded(info, workload);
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
    if (info_changed(info, workload)) {
        text_add(out, ", from ");
        describe_slot(cluster, info->other[workload], out);
    }
    if (needs_a_slot(info, workload)) {
        if (board->attempt)
            return;
        text_add(out, slot_pending(slot) ? "; " : "; must leave; ");
        headroom_explain(cluster, workload, info->misfits[workload], out);
    } else if (wastage_total(info_wastage_at(info, workload, slot))) {
        text_add(out, ", ");
        describe_wastage(info_wastage_at(info, workload, slot), out);
    }
}

static const char *gpu_state(const Gpu *gpu)
{
    return gpu->whole      ? "used whole, with MIG off"
           : gpu->drained  ? "to be drained"
           : gpu->cordoned ? "cordoned"
                           : NULL;
}

static void summarise_gpu(const PlacementInfo *info, int gpu, Text *out)
{
    const Cluster *cluster = info->cluster;
    const GpuModel *model = cluster_model(cluster, gpu);
    cluster_add_gpu_name(cluster, gpu, out);
    text_addf(out, "  %s  ", model->name);
    if (gpu_state(&cluster->gpus[gpu]))
        text_add(out, gpu_state(&cluster->gpus[gpu]));
    else
        text_addf(out, "%d of %d slices used", slice_count(info_covered(info, gpu)), model->memory);
}

Style inspector_summary(const BoardState *board, Text *out)
{
    if (board_dragging(board))
        return summarise_drop(board, out);
    if (cursor_workload(board) != NO_WORKLOAD)
        summarise_workload(board, cursor_workload(board), out);
    else if (cursor_gpu(board) != NO_GPU)
        summarise_gpu(&board->shown, cursor_gpu(board), out);
    return STYLE_PLAIN;
}

static void describe_profile(const GpuModel *model, const Profile *profile, Page *page)
{
    Text starts = {0};
    Text wasteful = {0};
    const Occupancy empty = {0};
    for (int start = 0; start < model->memory * model->unit; start++) {
        if (rules_check(model, &empty, profile, start, NULL) != REFUSAL_NONE)
            continue;
        text_addf(&starts, "%d ", start);
        if (wastage_total(model_wastage(model, profile, start)))
            text_addf(&wasteful, "%d ", start);
    }
    page_pair(page, "slices", "%d compute, %d memory", profile->compute, profile->memory);
    page_take(page, "legal starts", STYLE_PLAIN, &starts);
    if (wasteful.length)
        page_take(page, "wasteful at", STYLE_PLAIN, &wasteful);
}

static void describe_place(const PlacementInfo *info, int workload, Page *page)
{
    const Cluster *cluster = info->cluster;
    const Slot slot = info->at[workload];
    Text text = {0};
    describe_slot(cluster, slot, &text);
    if (cluster->workloads[workload].start_assumed)
        text_add(&text, " (the start is assumed)");
    page_take(page, "place", STYLE_PLAIN, &text);
    if (info_changed(info, workload)) {
        describe_slot(cluster, info->other[workload], &text);
        page_take(page, "comes from", STYLE_PLAIN, &text);
    }
    if (!slot_pending(slot)) {
        describe_wastage(info_wastage_at(info, workload, slot), &text);
        page_take(page, "here it", STYLE_PLAIN, &text);
    }
    if (needs_a_slot(info, workload)) {
        headroom_explain(cluster, workload, info->misfits[workload], &text);
        page_take(page, slot_pending(slot) ? "outlook" : "must leave", STYLE_PLAIN, &text);
    }
}

static void describe_workload(const PlacementInfo *info, int workload, Page *page)
{
    const Cluster *cluster = info->cluster;
    const Workload *own = &cluster->workloads[workload];
    const Need *need = cluster_need(cluster, workload);
    const Slot slot = info->at[workload];
    const GpuModel *model = slot_pending(slot) ? NULL : cluster_model(cluster, slot.gpu);
    const Profile *profile = model ? cluster_profile_at(cluster, workload, slot)
                                   : cluster_pending_profile(cluster, workload, &model);
    page_heading(page, own->name);
    page_pair(page, "profile", "%s", cluster_profile_name(cluster, workload, slot));
    if (profile)
        describe_profile(model, profile, page);
    describe_place(info, workload, page);
    if (own->pinned)
        page_pair(page, "pinned", "no plan moves it");
    if (own->has_load_seconds)
        page_pair(page, "loads in", "%g s", own->load_seconds);
    Text text = {0};
    for (int m = 0; m < cluster->registry->model_count; m++) {
        if (need->models >> m & 1)
            text_addf(&text, "%s ", cluster->registry->models[m]->name);
    }
    if (text.length)
        page_take(page, "only on", STYLE_PLAIN, &text);
    if (!need->profile && model) {
        sizing_explain(&need->llm, model, &text);
        page_take(page, "sizing", STYLE_PLAIN, &text);
    }
}

static void describe_gpu(const PlacementInfo *info, int gpu, Page *page)
{
    const Cluster *cluster = info->cluster;
    const Gpu *own = &cluster->gpus[gpu];
    const GpuModel *model = cluster_model(cluster, gpu);
    const Occupancy *occupancy = &info->board.gpus[gpu].occupancy;
    Text text = {0};
    cluster_add_gpu_name(cluster, gpu, &text);
    page_heading(page, text_string(&text));
    text_free(&text);
    page_pair(page, "model", "%s", model->name);
    if (own->uuid)
        page_pair(page, "UUID", "%s", own->uuid);
    if (gpu_state(own))
        page_pair(page, "state", "%s", gpu_state(own));
    if (own->whole)
        return;
    page_pair(page, "in use", "%d of %d memory slices", slice_count(occupancy->covered),
              model->memory);
    const Wastage wastage = info_wastage(info, gpu);
    page_pair(page, "wasted", "%d compute, %d memory", wastage.compute, wastage.memory);
    for (int p = 0; p < model->profile_count && !gpu_closed(own); p++) {
        const int room = rules_room_for(model, occupancy, &model->profiles[p]);
        if (room)
            text_addf(&text, "%d × %s\n", room, model->profiles[p].name);
    }
    if (!text.length)
        text_add(&text, "nothing");
    page_take(page, "still fits", STYLE_PLAIN, &text);
}

void inspector_describe(const BoardState *board, Page *page)
{
    if (cursor_workload(board) != NO_WORKLOAD)
        describe_workload(&board->shown, cursor_workload(board), page);
    if (cursor_gpu(board) != NO_GPU)
        describe_gpu(&board->shown, cursor_gpu(board), page);
}
