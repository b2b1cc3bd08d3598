/* Looks up what a scenario's workloads name, and places them. */
#include <string.h>

#include "core/io/scenario/workload_spec.h"
#include "core/model/board.h"

/* An item whose names are being looked up. */
typedef struct {
    const WorkloadSpec *spec;
    const SpecDetail *detail;
    const char *name;
    int gpu; /* NO_GPU if it is pending, or after a fault */
} Item;

typedef struct {
    const char *what; /* or NULL, if there is no conflict */
    const char *fix;
} Conflict;

/* In any order. */
static bool same_amounts(const Registry *registry, int a, int b)
{
    const Amounts left = registry_amounts(registry, a);
    const Amounts right = registry_amounts(registry, b);
    bool same = left.count == right.count;
    for (int i = 0; same && i < left.count; i++) {
        const Amount *other = amounts_find(right, left.items[i].name);
        same = other && other->quantity == left.items[i].quantity;
    }
    return same;
}

static Conflict find_conflict(const Cluster *cluster, int first, int member)
{
    const Workload *a = &cluster->workloads[first];
    const Workload *b = &cluster->workloads[member];
    const Slot at_a = cluster->at[first];
    const Slot at_b = cluster->at[member];
    if (a->service != b->service)
        return (Conflict){"is not of one service", "give all its members the same service"};
    if (slot_pending(at_a) != slot_pending(at_b))
        return (Conflict){"is partly pending", "give gpu and start to all its members, or to none"};
    if (a->retire != b->retire)
        return (Conflict){"is partly retired", "retire all its members, or none"};
    if (!same_amounts(cluster->registry, cluster_requests(cluster, first),
                      cluster_requests(cluster, member)))
        return (Conflict){"has requests that disagree",
                          "state the whole pod's requests once, or the same on each member"};
    const QuotaSet quotas[] = {cluster_quotas(cluster, first), cluster_quotas(cluster, member)};
    if (memcmp(&quotas[0], &quotas[1], sizeof *quotas) != 0)
        return (Conflict){"is under different quotas", "give all its members the same quota"};
    if (slot_pending(at_a))
        return (Conflict){0};
    if (cluster->gpus[at_a.gpu].node != cluster->gpus[at_b.gpu].node)
        return (Conflict){"is on two nodes",
                          "put its members on one node, or make a group for each node"};
    if (a->same_gpu && at_a.gpu != at_b.gpu)
        return (Conflict){"is on two GPUs", "put its members on one GPU, or remove same_gpu"};
    return (Conflict){0};
}

typedef struct {
    int size;
    int first;
    Workload shared; /* what some member states for them all */
    bool refused;
} Group;

/* Gives `to` what it leaves out of the keys that one member may state for its group. */
static void inherit(Workload *to, const Workload *from)
{
    to->same_gpu |= from->same_gpu;
    to->quota_paid |= from->quota_paid;
    if (to->requests == NO_AMOUNTS)
        to->requests = from->requests;
    if (!to->has_quotas)
        to->quotas = from->quotas;
    to->has_quotas |= from->has_quotas;
}

/* Gathers each group's members, which reorders the workloads, and refuses a group whose members
 * could not be one pod. `lines` is by workload. */
static void finish_groups(ScenarioReader *reader, const int *lines)
{
    Cluster *cluster = reader->cluster;
    Workload *workloads = cluster->workloads;
    AUTO_FREE Group *groups =
        alloc_array((size_t)cluster->registry->label_count + 1, sizeof *groups);
    for (int w = cluster->workload_count - 1; w >= 0; w--) {
        Group *group = &groups[workloads[w].group];
        group->size++;
        group->first = w;
        if (workloads[w].group != NO_LABEL)
            inherit(&group->shared, &workloads[w]);
    }
    const bool any = groups[NO_LABEL].size < cluster->workload_count;
    for (int w = 0; any && w < cluster->workload_count; w++) {
        Group *group = &groups[workloads[w].group];
        if (workloads[w].group == NO_LABEL || group->refused)
            continue;
        inherit(&workloads[w], &group->shared);
        const Conflict conflict = find_conflict(cluster, group->first, w);
        group->refused = conflict.what != NULL;
        if (group->refused)
            faults_add(
                reader->faults, lines[w], "the group '%s' %s: compare %s with %s on line %d; %s",
                excerpt(registry_label_name(cluster->registry, workloads[w].group)).text,
                conflict.what, excerpt(workloads[w].name).text,
                excerpt(workloads[group->first].name).text, lines[group->first], conflict.fix);
    }
    if (any)
        cluster_gather_groups(cluster);
}

/* The models among which a profile is looked for: that of the GPU, or all in the cluster. */
static ModelSet models_for(const Cluster *cluster, int gpu)
{
    return gpu == NO_GPU ? cluster->models_present : (ModelSet)1 << cluster->gpus[gpu].model;
}

static ModelSet usable_models(const Cluster *cluster, const Need *need)
{
    return cluster->models_present & (need->models ? need->models : ~(ModelSet)0);
}

static bool resolve_models(ScenarioReader *reader, const Item *item, ModelSet *models)
{
    for (int i = 0; i < item->detail->model_count; i++) {
        const int model = reader_find_model(reader, item->detail->models[i], item->spec->line);
        if (model < 0)
            return false;
        *models |= (ModelSet)1 << model;
    }
    return true;
}

static bool runs_on(const Cluster *cluster, int need, int gpu)
{
    return cluster->registry->needs[need].profile_on[cluster->gpus[gpu].model] >= 0;
}

/* NO_NEED after a fault. */
static int resolve_need(ScenarioReader *reader, const Item *item, int gpu)
{
    const Cluster *cluster = reader->cluster;
    const int typed = item->spec->need;
    if (!item->detail->model_count &&
        (gpu == NO_GPU ? cluster_offers(cluster, typed) : runs_on(cluster, typed, gpu)))
        return typed;
    Need need = cluster->registry->needs[typed];
    if (!resolve_models(reader, item, &need.models))
        return NO_NEED;
    if (need.profile && (gpu != NO_GPU || !reader_knows_profile(reader, need.profile))) {
        need.profile = reader_resolve_profile(reader, need.profile, models_for(cluster, gpu),
                                              item->spec->line);
        if (!need.profile)
            return NO_NEED;
    }
    return registry_add_need(cluster->registry, &need);
}

/* The first method of fine-tuning after the need's own that fits some GPU, or TUNE_NONE. */
static Tune lighter_tune(const Cluster *cluster, const Need *need)
{
    Tune best = TUNE_NONE;
    for (int m = 0; m < cluster->registry->model_count; m++) {
        const Tune tune = usable_models(cluster, need) >> m & 1
                              ? sizing_lighter_tune(&need->llm, cluster->registry->models[m])
                              : TUNE_NONE;
        if (best == TUNE_NONE || (tune != TUNE_NONE && tune < best))
            best = tune;
    }
    return best;
}

/* The need that `resize_to` gives a workload of this one. NO_NEED after a fault. */
static int resolve_resize(ScenarioReader *reader, const Item *item, int old_need)
{
    const Cluster *cluster = reader->cluster;
    const int line = item->detail->resize_line;
    Need need = cluster->registry->needs[item->detail->resize_to];
    need.models = cluster->registry->needs[old_need].models;
    const ModelSet usable = usable_models(cluster, &need);
    if (need.profile) {
        need.profile = reader_resolve_profile(reader, need.profile, usable, line);
        if (!need.profile)
            return NO_NEED;
    }
    const int index = registry_add_need(cluster->registry, &need);
    if (item->spec->node == NO_LABEL || cluster_offers(cluster, index))
        return index;
    AUTO(text_free) Text advice = {0};
    if (need.profile)
        reader_advise_profile(reader, need.profile, usable, &advice);
    else
        text_add(&advice, "choose a smaller size");
    faults_add(reader->faults, line, "%s cannot be resized: no GPU here that it may use has %s; %s",
               excerpt(item->name).text, need.profile ? need.profile : "a profile large enough",
               text_string(&advice));
    return NO_NEED;
}

static void note_if_unplaceable(ScenarioReader *reader, const Item *item, int need_index)
{
    const Need *need = &reader->cluster->registry->needs[need_index];
    if (cluster_offers(reader->cluster, need_index) ||
        !reader_needs_note(reader, &need_index, sizeof need_index))
        return;
    const Tune lighter = lighter_tune(reader->cluster, need);
    note_add(reader->notes, (FileLine){reader->faults->path, item->spec->line},
             "%s fits nowhere yet: no GPU %s has %s%s%s", excerpt(item->name).text,
             need->models ? "here that it may use" : "in this cluster",
             need->profile ? need->profile : "a profile large enough",
             lighter == TUNE_NONE ? "" : "; it would fit with tune: ",
             lighter == TUNE_NONE ? "" : sizing_tune_name(lighter));
}

/* `node` is that of the name in spec->node, or NULL. */
static int resolve_gpu(ScenarioReader *reader, const WorkloadSpecs *specs, const WorkloadSpec *spec,
                       const Node *node)
{
    if (spec->node == NO_LABEL)
        return NO_GPU;
    if (node && spec->gpu != SPEC_NOT_GIVEN && spec->gpu < node->gpu_count)
        return node->first_gpu + spec->gpu;
    AUTO(text_free) Text name = text_from(registry_label_name(specs->names, spec->node));
    if (spec->gpu != SPEC_NOT_GIVEN)
        text_addf(&name, "/%d", spec->gpu);
    return reader_find_gpu(reader, name.bytes, spec->line);
}

static const Node *find_node(const ScenarioReader *reader, const WorkloadSpecs *specs, int label)
{
    const int node = label == NO_LABEL ? -1
                                       : keymap_get_name(&reader->node_index,
                                                         registry_label_name(specs->names, label));
    return node < 0 || node == NODE_REFUSED ? NULL : &reader->cluster->nodes[node];
}

/* Each item's GPU. The caller frees them. A `whole` changes its GPU's model, so this comes first.
 */
static int *resolve_gpus(ScenarioReader *reader, const WorkloadSpecs *specs)
{
    const int whole = keymap_get_name(&specs->needs, PROFILE_WHOLE);
    int *gpus = alloc_filled(specs->count, NO_GPU);
    const Node *node = NULL;
    for (int i = 0; i < specs->count && !faults_full(reader->faults); i++) {
        const WorkloadSpec *spec = &specs->items[i];
        if (!i || spec->node != spec[-1].node)
            node = find_node(reader, specs, spec->node);
        gpus[i] = resolve_gpu(reader, specs, spec, node);
        if (gpus[i] != NO_GPU && spec->need == whole)
            reader_turn_mig_off(reader, gpus[i], spec->line);
    }
    return gpus;
}

/* Completes the item's workloads, which begin at `first`. Their slots are not checked yet. */
static void resolve_item(ScenarioReader *reader, const WorkloadSpecs *specs, const Item *item,
                         int first)
{
    Cluster *cluster = reader->cluster;
    const WorkloadSpec *spec = item->spec;
    const SpecDetail *detail = item->detail;
    const int only_on = reader_resolve_list(reader, detail->only_on, detail->only_on_line);
    const int service =
        spec->service == NO_LABEL
            ? NO_SERVICE
            : reader_find_service(reader, registry_label_name(specs->names, spec->service),
                                  spec->service_line);
    const KeptOff kept_off =
        reader_resolve_kept_off(reader, detail->kept_off, detail->kept_off_line);
    const QuotaSet quotas = reader_resolve_quotas(reader, detail->quotas, detail->quota_line);
    const int gpu = item->gpu;
    const int need = resolve_need(reader, item, gpu);
    const int new_need =
        need != NO_NEED && detail->resize_line ? resolve_resize(reader, item, need) : need;
    if (new_need == NO_NEED)
        return;
    if (spec->node == NO_LABEL)
        note_if_unplaceable(reader, item, new_need);
    for (int w = first; w < first + workload_spec_count(detail); w++) {
        cluster->workloads[w].only_on = only_on;
        cluster->workloads[w].kept_off = kept_off;
        cluster->workloads[w].quotas = quotas;
        cluster->workloads[w].service = service;
        cluster->workloads[w].need = gpu == NO_GPU ? new_need : need;
    }
    if (gpu == NO_GPU)
        return;
    cluster->at[first] = slot_at(gpu, spec->start);
    if (runs_on(cluster, need, gpu))
        cluster_resize(cluster, first, new_need);
}

/* Returns each workload's line. The caller frees them. */
static int *resolve_items(ScenarioReader *reader, const WorkloadSpecs *specs)
{
    for (int i = 0; i < specs->detail_count; i++) {
        if (specs->details[i].makes_service)
            reader_make_service(reader, specs->details[i].name);
    }
    int *lines = alloc_array(reader->cluster->workload_count, sizeof *lines);
    const SpecDetail *next_detail = specs->details;
    AUTO_FREE int *gpus = resolve_gpus(reader, specs);
    for (int i = 0, w = 0; i < specs->count && !faults_full(reader->faults); i++) {
        const WorkloadSpec *spec = &specs->items[i];
        const SpecDetail *detail = spec->has_detail ? next_detail++ : &SPEC_NO_DETAIL;
        const Item item = {spec, detail,
                           detail->name ? detail->name : reader->cluster->workloads[w].name,
                           gpus[i]};
        resolve_item(reader, specs, &item, w);
        for (int left = workload_spec_count(detail); left > 0; left--)
            lines[w++] = spec->line;
    }
    return lines;
}

/* A hash table of workloads. Unlike a KeyMap, it does not copy millions of names. */
typedef struct {
    uint32_t hash; /* 0 marks an empty entry */
    int workload;
} Named;

/* The first workload with this one's name, which it adds if that is itself. */
static int first_of_name(const Cluster *cluster, Named *table, size_t size, int workload)
{
    const char *name = cluster->workloads[workload].name;
    const uint32_t hash = keymap_hash(name, strlen(name));
    Named *entry = table + ((uint64_t)hash * size >> 32);
    while (entry->hash &&
           (entry->hash != hash || strcmp(cluster->workloads[entry->workload].name, name) != 0))
        entry = entry + 1 < table + size ? entry + 1 : table;
    if (!entry->hash)
        *entry = (Named){hash, workload};
    return entry->workload;
}

/* A duplicate is left pending, so that it causes no second fault. */
static void check_names(ScenarioReader *reader, const int *lines)
{
    Cluster *cluster = reader->cluster;
    const size_t size = 2 * (size_t)cluster->workload_count;
    AUTO_FREE Named *table = alloc_array(size, sizeof *table);
    int reported[2] = {0}; /* two lines: two sets of replicas clash only once */
    for (int w = 0; w < cluster->workload_count && !faults_full(reader->faults); w++) {
        const int first = first_of_name(cluster, table, size, w);
        if (first == w)
            continue;
        cluster->at[w] = SLOT_PENDING;
        if (reported[0] != lines[w] || reported[1] != lines[first])
            faults_add(reader->faults, lines[w],
                       "duplicate workload name '%s', first used on line %d; rename one of them",
                       excerpt(cluster->workloads[w].name).text, lines[first]);
        reported[0] = lines[w];
        reported[1] = lines[first];
    }
}

static void advise_start(const Board *board, int workload, int gpu, Text *out)
{
    const GpuModel *model = cluster_model(board->cluster, gpu);
    int listed = 0;
    for (int start = 0; start < model->memory * model->unit; start += model->unit) {
        if (board_check(board, workload, slot_at(gpu, start)).kind == REFUSAL_NONE)
            text_addf(out, "%s%d", listed++ ? ", " : "starts that are free for it: ", start);
    }
    if (!listed)
        text_add(out, "choose another GPU, or remove gpu and start to leave it pending");
}

static void refuse_slot(ScenarioReader *reader, const Board *board, const int *lines, int workload)
{
    Cluster *cluster = reader->cluster;
    /* It is the present size that does not fit. */
    if (cluster->at[workload].mark == MARK_OLD_SIZE)
        cluster_resize(cluster, workload, cluster->workloads[workload].old_need);
    const Slot slot = cluster->at[workload];
    const Refusal refusal = board_check(board, workload, slot);
    const char *profile = cluster_need(cluster, workload)->profile;
    cluster->at[workload] = SLOT_PENDING;
    AUTO(text_free) Text why = {0};
    cluster_add_gpu_name(cluster, slot.gpu, &why);
    text_add(&why, ": ");
    board_explain(board, workload, slot, refusal, &why);
    if (refusal.blocker != NO_WORKLOAD)
        text_addf(&why, " (see line %d)", lines[refusal.blocker]);
    text_add(&why, "; ");
    if (cluster->gpus[slot.gpu].whole && profile && strcmp(profile, PROFILE_WHOLE) == 0)
        text_add(&why, "take it out of the list 'whole', which is for GPUs that are left alone");
    else if (refusal.kind == REFUSAL_NO_PROFILE && profile &&
             !cluster_mig_is_off(cluster, slot.gpu))
        reader_advise_profile(reader, profile, models_for(cluster, slot.gpu), &why);
    else
        advise_start(board, workload, slot.gpu, &why);
    faults_add(reader->faults, lines[workload], "%s cannot be on %s",
               excerpt(cluster->workloads[workload].name).text, text_string(&why));
}

/* Leaves pending those that it refuses or does not reach. */
static void check_slots(ScenarioReader *reader, const int *lines)
{
    Cluster *cluster = reader->cluster;
    AUTO(board_free) Board board = board_new(cluster, NULL);
    for (int w = 0; w < cluster->workload_count; w++) {
        const Slot slot = cluster->at[w];
        if (slot_pending(slot) || faults_full(reader->faults)) {
            cluster->at[w] = SLOT_PENDING;
        } else if (board_check(&board, w, slot).kind != REFUSAL_NONE) {
            refuse_slot(reader, &board, lines, w);
        } else {
            if (cluster_gpu_is_static(cluster, slot.gpu))
                cluster_add_instance(cluster, cluster_profile_at(cluster, w, slot), slot);
            cluster_keep_card(cluster, w);
            board_add(&board, w, slot);
        }
    }
}

void reader_add_workloads(ScenarioReader *reader, WorkloadSpecs *specs)
{
    if (specs->over_limit)
        return;
    /* Each step frees its memory before the next takes any. */
    AUTO_FREE int *lines = resolve_items(reader, specs);
    workload_specs_free(specs);
    check_names(reader, lines);
    check_slots(reader, lines);
    /* A member that was refused would look pending, or of no service. */
    if (!reader->faults->count)
        finish_groups(reader, lines);
}
