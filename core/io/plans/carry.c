/* The plans are written with the pods' new names, and read against the fresh dump. */
#include "core/io/plans/carry.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/yaml/document.h"

typedef struct {
    const Cluster *fresh;
    KeyMap matches; /* a workload of `fresh`, by its earlier name */
    SavedPlans *carried;
    Text *notes;
} Carrier;

static void describe(const Cluster *cluster, int workload, bool with_slot, Text *key)
{
    const Slot slot = cluster->at[workload];
    text_addf(text_clear(key), "%s\n%s\n", cluster_service(cluster, workload)->name,
              cluster_profile_name(cluster, workload, slot));
    if (slot_pending(slot))
        return;
    text_add(key, cluster_node_of(cluster, slot.gpu)->name);
    if (with_slot)
        text_addf(key, "\n%d %d", cluster_gpu_index(cluster, slot.gpu), slot.start);
}

/* Pairs the replicas that are alike, in their order. `taken` is by workload of `fresh`. */
static void match_replicas(const Cluster *earlier, const Cluster *fresh, bool with_slot,
                           int *matches, bool *taken)
{
    AUTO(keymap_free) KeyMap kinds = {0};
    AUTO(text_free) Text key = {0};
    AUTO_FREE int *first = alloc_filled(fresh->workload_count, NO_WORKLOAD); /* by kind */
    AUTO_FREE int *next = alloc_array(fresh->workload_count, sizeof *next);
    for (int w = fresh->workload_count - 1; w >= 0; w--) {
        if (taken[w] || !cluster_service(fresh, w))
            continue;
        describe(fresh, w, with_slot, &key);
        const int kind = keymap_intern_name(&kinds, text_string(&key), w);
        next[w] = first[kind];
        first[kind] = w;
    }
    for (int w = 0; w < earlier->workload_count; w++) {
        if (matches[w] != NO_WORKLOAD || !cluster_service(earlier, w))
            continue;
        describe(earlier, w, with_slot, &key);
        const int kind = keymap_get_name(&kinds, text_string(&key));
        if (kind < 0 || first[kind] == NO_WORKLOAD)
            continue;
        matches[w] = first[kind];
        taken[matches[w]] = true;
        first[kind] = next[matches[w]];
    }
}

/* For each workload of `earlier`, the one of `fresh` that has its name, or else its service, node
 * and profile; or NO_WORKLOAD. The caller frees it. */
static int *match_workloads(const Cluster *earlier, const Cluster *fresh)
{
    int *matches = cluster_namesakes(earlier, fresh);
    AUTO_FREE bool *taken = alloc_array(fresh->workload_count, sizeof *taken);
    for (int w = 0; w < earlier->workload_count; w++) {
        if (matches[w] != NO_WORKLOAD)
            taken[matches[w]] = true;
    }
    match_replicas(earlier, fresh, true, matches, taken);
    match_replicas(earlier, fresh, false, matches, taken);
    return matches;
}

typedef struct {
    const Cluster *earlier;
    Cluster *fresh;
    int *was;    /* by workload of `fresh`: its match, or NO_WORKLOAD */
    Board found; /* `fresh` as it was imported */
    Board board; /* the new guesses */
    Slot *at;    /* likewise */
    const Node *old;
    const Node *node;
} Guesser;

static const GpuLayout *old_layout(const Guesser *guesser, int gpu)
{
    return &guesser->earlier->gpus[guesser->old->first_gpu + gpu - guesser->node->first_gpu].layout;
}

/* Whether the node has the same GPUs and instances as it had: on each GPU, if the dump says. */
static bool is_unchanged(const Guesser *guesser)
{
    const Node *node = guesser->node;
    int surplus[MODEL_MAX_PROFILES + 1] = {0};
    bool same =
        node->gpu_count == guesser->old->gpu_count && node->manager == guesser->old->manager;
    for (int i = 0; same && i < node->gpu_count; i++) {
        const Gpu *gpu = &guesser->fresh->gpus[node->first_gpu + i];
        const Gpu *old = &guesser->earlier->gpus[guesser->old->first_gpu + i];
        const GpuModel *model = cluster_model(guesser->fresh, node->first_gpu);
        same = gpu->whole == old->whole &&
               cluster_model(guesser->fresh, node->first_gpu + i) == model &&
               cluster_model(guesser->earlier, guesser->old->first_gpu + i) == model;
        for (int slice = 0; slice < MODEL_MAX_SLICES; slice++) {
            surplus[gpu->layout.profile_at[slice]]++;
            surplus[old->layout.profile_at[slice]]--;
        }
        const bool counted = i == node->gpu_count - 1 || !(node->assumed & ASSUMED_GPUS);
        for (int p = 0; counted && p <= MODEL_MAX_PROFILES; p++)
            same &= !surplus[p];
    }
    return same;
}

static bool try_slot(Guesser *guesser, int workload, Slot slot)
{
    const Cluster *fresh = guesser->fresh;
    const Slot found = fresh->at[workload];
    const Workload *own = &fresh->workloads[workload];
    const bool may_change_gpu = guesser->node->assumed & ASSUMED_GPUS && !own->same_gpu;
    slot.mark = found.mark;
    if ((slot.gpu != found.gpu && !may_change_gpu) ||
        (!own->start_assumed && !slot_equal(slot, found)) ||
        board_check(&guesser->board, workload, slot).kind != REFUSAL_NONE)
        return false;
    if (manager_is_static(guesser->node->manager) &&
        !layout_has(old_layout(guesser, slot.gpu), cluster_model(fresh, slot.gpu),
                    cluster_profile_at(fresh, workload, slot), slot.start))
        return false;
    board_add(&guesser->board, workload, slot);
    guesser->at[workload] = slot;
    return true;
}

static void try_old_slot(Guesser *guesser, int workload)
{
    const int was = guesser->was[workload];
    const Slot old = was == NO_WORKLOAD ? SLOT_PENDING : guesser->earlier->at[was];
    if (!slot_pending(old) && cluster_node_of(guesser->earlier, old.gpu) == guesser->old)
        try_slot(guesser, workload,
                 slot_at(guesser->node->first_gpu + cluster_gpu_index(guesser->earlier, old.gpu),
                         old.start));
}

/* From the end of the node, because plans fill it from the beginning. */
static bool try_any_slot(Guesser *guesser, int workload)
{
    const Node *node = guesser->node;
    const Profile *profile =
        cluster_profile_at(guesser->fresh, workload, guesser->fresh->at[workload]);
    bool placed = !slot_pending(guesser->at[workload]);
    for (int i = node->gpu_count * profile->start_count - 1; !placed && i >= 0; i--)
        placed = try_slot(guesser, workload,
                          slot_at(node->first_gpu + i / profile->start_count,
                                  profile->starts[i % profile->start_count]));
    return placed;
}

/* Changes nothing unless every workload of the node gets a slot. */
static void guess_node(Guesser *guesser)
{
    const Node *node = guesser->node;
    AUTO_FREE Instance *instances =
        alloc_array((size_t)node->gpu_count * MODEL_MAX_SLICES, sizeof *instances);
    int count = 0;
    for (int i = 0; i < node->gpu_count; i++)
        count += board_instances(&guesser->found, node->first_gpu + i, instances + count);
    for (int i = 0; i < count; i++)
        try_old_slot(guesser, instances[i].workload);
    bool placed = true;
    for (int i = 0; placed && i < count; i++)
        placed = try_any_slot(guesser, instances[i].workload);
    for (int i = 0; placed && i < count; i++)
        guesser->fresh->at[instances[i].workload] = guesser->at[instances[i].workload];
    for (int gpu = node->first_gpu; placed && gpu < node->first_gpu + node->gpu_count; gpu++)
        guesser->fresh->gpus[gpu].layout = *old_layout(guesser, gpu);
}

/* The idle instances of a live node are found where they are, and nothing may be guessed onto them.
 */
static bool has_idle(const Cluster *cluster, const Node *node)
{
    bool has = false;
    for (int i = 0; !manager_is_static(node->manager) && i < node->gpu_count; i++)
        has |= memcmp(&cluster->gpus[node->first_gpu + i].layout, &(GpuLayout){0},
                      sizeof(GpuLayout)) != 0;
    return has;
}

/* Where the fresh dump does not say which GPU or start an instance has, makes the same guess as
 * `earlier`, as far as that agrees with the dump. */
static void match_guesses(const Cluster *earlier, const int *matches, Cluster *fresh)
{
    Guesser guesser = {earlier,
                       fresh,
                       alloc_filled(fresh->workload_count, NO_WORKLOAD),
                       board_new(fresh, fresh->at),
                       board_new(fresh, NULL),
                       .at = cluster_copy_placement(fresh)};
    for (int w = 0; w < fresh->workload_count; w++)
        guesser.at[w] = SLOT_PENDING;
    for (int w = 0; w < earlier->workload_count; w++) {
        if (matches[w] != NO_WORKLOAD)
            guesser.was[matches[w]] = w;
    }
    AUTO(keymap_free) KeyMap names = {0};
    for (int n = 0; n < earlier->node_count; n++)
        keymap_intern_name(&names, earlier->nodes[n].name, n);
    for (int n = 0; n < fresh->node_count; n++) {
        const int old = keymap_get_name(&names, fresh->nodes[n].name);
        if (old < 0 || !(fresh->nodes[n].assumed & (ASSUMED_STARTS | ASSUMED_GPUS)))
            continue;
        guesser.node = &fresh->nodes[n];
        guesser.old = &earlier->nodes[old];
        if (is_unchanged(&guesser) && !has_idle(fresh, guesser.node))
            guess_node(&guesser);
    }
    board_free(&guesser.found);
    board_free(&guesser.board);
    free(guesser.was);
    free(guesser.at);
}

static void rename_workloads(const Carrier *carrier, Cluster *cluster)
{
    for (int w = 0; cluster && w < cluster->workload_count; w++) {
        const int match = keymap_get_name(&carrier->matches, cluster->workloads[w].name);
        if (match >= 0)
            cluster->workloads[w].name =
                registry_string(cluster->registry, carrier->fresh->workloads[match].name);
    }
}

static bool read_plans(void *context, const Value *root)
{
    Carrier *carrier = context;
    saved_plans_read(root, carrier->fresh, NULL, carrier->carried, carrier->notes);
    return true;
}

/* The first term of its goal in which the plan now ends otherwise than it did, or TERM_ALL. The
 * terms of priorities differ between the dumps, so they count as one. */
static Term first_difference(const Plan *then, const Plan *now)
{
    for (int i = 0; i < now->objective.count; i++) {
        const Term term = now->objective.terms[i];
        if (term < TERM_PRIORITY && now->score.of[term] != then->score.of[term])
            return term;
    }
    return TERM_ALL;
}

static void judge(const Plan *then, SavedPlan *saved)
{
    const Plan *now = &saved->plan;
    if (saved->standing == STANDING_REFUSED)
        saved->standing = STANDING_FAILS;
    if (!now->at)
        return;
    const Term term = then->at ? first_difference(then, now) : TERM_ALL;
    const bool worse = term != TERM_ALL && now->score.of[term] > then->score.of[term];
    Text remark = text_from("every step is still legal");
    if (worse) {
        text_add(&remark, ", but it now ends with ");
        objective_add_value(&now->objective, term, now->score.of[term], &remark);
        text_addf(&remark, ", not %.10g",
                  objective_number(&then->objective, term, then->score.of[term]));
    }
    saved->standing = worse ? STANDING_WORSE : STANDING_HOLDS;
    saved->remark = text_take(&remark);
}

static void carry_one(Carrier *carrier, const Cluster *earlier, SavedPlan *saved)
{
    static const char why[] = "the plan was made for an earlier dump";
    rename_workloads(carrier, saved->start);
    rename_workloads(carrier, saved->board);
    plan_withdraw_proof(&saved->plan, why);
    AUTO(text_free) Text text = {0};
    Faults faults = {0};
    const int first = carrier->carried->count;
    saved_plans_write(earlier, &(SavedPlans){saved, 1, 1}, &text);
    document_read((Span){text.bytes, text.length}, &(DocumentSink){carrier, .document = read_plans},
                  &faults);
    for (int i = first; i < carrier->carried->count; i++) {
        plan_withdraw_proof(&carrier->carried->of[i].plan, why);
        judge(&saved->plan, &carrier->carried->of[i]);
    }
    faults_clear(&faults);
}

void carry_plans(Cluster *earlier, SavedPlans *plans, Cluster *fresh, SavedPlans *carried,
                 Text *notes)
{
    Carrier carrier = {fresh, .carried = carried, .notes = notes};
    AUTO_FREE int *matches = match_workloads(earlier, fresh);
    match_guesses(earlier, matches, fresh);
    for (int w = 0; w < earlier->workload_count; w++) {
        if (matches[w] != NO_WORKLOAD)
            keymap_intern_name(&carrier.matches, earlier->workloads[w].name, matches[w]);
    }
    rename_workloads(&carrier, earlier);
    for (int i = 0; i < plans->count; i++)
        carry_one(&carrier, earlier, &plans->of[i]);
    keymap_free(&carrier.matches);
}
