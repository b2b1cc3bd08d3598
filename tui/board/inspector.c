#include "tui/board/inspector.h"

#include "core/edit/relayout.h"
#include "core/edit/whatif.h"
#include "core/model/short_names.h"
#include "core/write/report/phrases.h"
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
        misfit_explain(cluster, workload, info->misfits[workload], out);
    } else if (wastage_total(info_wastage_at(info, workload, slot))) {
        text_add(out, ", ");
        describe_wastage(info_wastage_at(info, workload, slot), out);
    }
    const int others = replicas_count(cluster, workload) - 1;
    if (others > 0 && !info_needs_a_slot(info, workload))
        text_addf(out, "  ≡ %s", count_text(others, "more replica").text);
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
    if (info_needs_a_slot(info, workload)) {
        misfit_explain(cluster, workload, info->misfits[workload], &text);
        short_names_in(cluster, &text);
        page_take(page, slot_pending(slot) ? "outlook" : "must leave", STYLE_PLAIN, &text);
        misfit_explain_by_node(&info->board, workload, &text);
        short_names_in(cluster, &text);
        page_take(page, "nodes", STYLE_PLAIN, &text);
    }
}

static void describe_rules(const Cluster *cluster, int workload, Page *page)
{
    const Workload *own = &cluster->workloads[workload];
    Text text = {0};
    if (own->service != NO_SERVICE) {
        const Service *service = &cluster->services[own->service];
        text_addf(&text, "%s, %s", service->name,
                  count_text(replicas_count(cluster, workload), "replica").text);
        page_take(page, "service", STYLE_PLAIN, &text);
        phrase_service(cluster, service, &text);
        text_add(&text, text.length ? "" : "none");
        page_take(page, "limits", STYLE_PLAIN, &text);
    }
    const Members members = cluster_members(cluster, workload);
    if (own->group != NO_LABEL)
        page_pair(page, "group", "%s: %d on one %s",
                  registry_label_name(cluster->registry, own->group), members.end - members.first,
                  own->same_gpu ? "GPU" : "node");
    if (own->has_priority)
        page_pair(page, "priority", "%d", own->priority);
    if (own->only_on != NO_LIST) {
        describe_list(cluster, own->only_on, &text);
        text_add(&text, text.length ? "" : "nowhere");
        page_take(page, "only_on", STYLE_PLAIN, &text);
    }
}

static void describe_demands(const Board *board, int workload, Page *page)
{
    const Cluster *cluster = board->cluster;
    const QuotaSet quotas = cluster_quotas(cluster, workload);
    Text text = {0};
    phrase_amounts(cluster, cluster_requests(cluster, workload), &text);
    if (text.length)
        page_take(page, "requests", STYLE_PLAIN, &text);
    for (int i = 0; i < quotas.count; i++) {
        text_addf(&text, "%s, with this left:\n", cluster->quotas[quotas.of[i]].name);
        phrase_room(board, CAP_QUOTA, quotas.of[i], "\n", &text);
        page_take(page, "quota", STYLE_PLAIN, &text);
    }
}

static void describe_fate(const BoardState *board, int workload, Page *page)
{
    const Cluster *cluster = board->shown.cluster;
    const Workload *own = &cluster->workloads[workload];
    if (own->retire)
        page_pair(page, "retired", "every plan removes it");
    else if (board->shown.at[workload].mark == MARK_OLD_SIZE)
        page_pair(page, "resize to", "%s", cluster_profile_name(cluster, workload, SLOT_PENDING));
    if (!own->job)
        return;
    Text text = {0};
    describe_job(own, board->later.seconds, &text);
    text_add(&text, own->restartable ? "; it may be restarted" : "; it cannot move");
    page_take(page, "job", STYLE_PLAIN, &text);
}

static void describe_workload(const BoardState *board, int workload, Page *page)
{
    const PlacementInfo *info = &board->shown;
    const Cluster *cluster = info->cluster;
    const Workload *own = &cluster->workloads[workload];
    const Need *need = cluster_need(cluster, workload);
    const Slot slot = info->at[workload];
    const GpuModel *model = slot_pending(slot) ? NULL : cluster_model(cluster, slot.gpu);
    const Profile *profile = model ? cluster_profile_at(cluster, workload, slot)
                                   : cluster_pending_profile(cluster, workload, &model);
    page_heading(page, own->name);
    page_pair(page, "profile", "%s", cluster_profile_name(cluster, workload, slot));
    describe_fate(board, workload, page);
    describe_place(info, workload, page);
    describe_rules(cluster, workload, page);
    describe_demands(&info->board, workload, page);
    if (profile)
        describe_profile(model, profile, page);
    if (own->pinned)
        page_pair(page, "pinned", "no plan moves it");
    if (own->has_load_seconds)
        page_pair(page, "loads in", "%g s", own->load_seconds);
    Text text = {0};
    for (int m = 0; m < cluster->registry->model_count; m++) {
        if (cluster_cards(cluster, need->models) >> m & 1)
            text_addf(&text, "%s ", cluster->registry->models[m]->name);
    }
    if (text.length)
        page_take(page, "models", STYLE_PLAIN, &text);
    if (!need->profile && model) {
        sizing_explain(&need->llm, model, &text);
        page_take(page, "sizing", STYLE_PLAIN, &text);
    }
}

static void describe_node(const Cluster *cluster, const Node *node, Page *page)
{
    if (node->zone != NO_LABEL)
        page_pair(page, "zone", "%s", registry_label_name(cluster->registry, node->zone));
    if (node->pool != NO_LABEL)
        page_pair(page, "pool", "%s", registry_label_name(cluster->registry, node->pool));
    page_pair(page, "node cost", "%.10g%s", cluster_node_cost(node),
              node->has_cost ? "" : ", its number of GPUs");
    page_pair(page, "manager", "%s: %s%s", manager_name(node->manager),
              manager_is_static(node->manager) ? "static" : "live",
              node->uniform ? ", of one profile" : "");
    Text text = {0};
    phrase_assumed(node->assumed, &text);
    if (text.length)
        page_take(page, "assumed", STYLE_WARNING, &text);
}

/* On a static node only the idle instances count. */
static void describe_room(const Board *board, int gpu, Page *page)
{
    const Cluster *cluster = board->cluster;
    const GpuModel *model = cluster_model(cluster, gpu);
    IdleInstance idle[MODEL_MAX_SLICES];
    GpuLayout layout = {0};
    for (int i = board_idle(board, gpu, idle); i-- > 0;)
        layout.profile_at[i] = (uint8_t)(1 + (idle[i].profile - model->profiles));
    Text text = {0};
    relayout_write(model, &layout, &text);
    if (text.length || cluster_gpu_is_static(cluster, gpu))
        page_pair(page, "idle", "%s", text.length ? text_string(&text) : "nothing");
    text_free(&text);
    if (cluster_gpu_is_static(cluster, gpu))
        return;
    for (int p = 0; p < model->profile_count && !gpu_closed(&cluster->gpus[gpu]); p++) {
        const int room = rules_room_for(model, &board->gpus[gpu].occupancy, &model->profiles[p]);
        if (room)
            text_addf(&text, "%d × %s\n", room, model->profiles[p].name);
    }
    text_add(&text, text.length ? "" : "nothing");
    page_take(page, "still fits", STYLE_PLAIN, &text);
}

static void describe_gpu(const PlacementInfo *info, int gpu, Page *page)
{
    const Cluster *cluster = info->cluster;
    const Gpu *own = &cluster->gpus[gpu];
    const GpuModel *model = cluster_model(cluster, gpu);
    const Occupancy *occupancy = &info->board.gpus[gpu].occupancy;
    AUTO(text_free) Text text = {0};
    cluster_add_gpu_name(cluster, gpu, &text);
    page_heading(page, text_string(&text));
    page_pair(page, "model", "%s%s", model->name,
              model->mode == MODE_WHOLE ? ", with MIG off" : "");
    describe_node(cluster, cluster_node_of(cluster, gpu), page);
    if (own->uuid)
        page_pair(page, "UUID", "%s", own->uuid);
    if (describe_gpu_state(own))
        page_pair(page, "state", "%s", describe_gpu_state(own));
    if (gpu_closed(own) && cluster->nodes[own->node].reason != NO_LABEL)
        page_pair(page, "because", "%s",
                  registry_label_name(cluster->registry, cluster->nodes[own->node].reason));
    phrase_room(&info->board, CAP_RESOURCE, own->node, "\n", text_clear(&text));
    if (text.length)
        page_pair(page, "node has left", "%s", text.bytes);
    if (own->whole)
        return;
    page_pair(page, "in use", "%d of %d memory slices", slice_count(occupancy->covered),
              model->memory);
    const Wastage wastage = info_wastage(info, gpu);
    page_pair(page, "wasted", "%d compute, %d memory", wastage.compute, wastage.memory);
    describe_room(&info->board, gpu, page);
}

void inspector_describe(const BoardState *board, Page *page)
{
    if (cursor_workload(board) != NO_WORKLOAD)
        describe_workload(board, cursor_workload(board), page);
    if (cursor_gpu(board) != NO_GPU)
        describe_gpu(&board->shown, cursor_gpu(board), page);
}
