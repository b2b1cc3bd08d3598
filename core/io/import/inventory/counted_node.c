#include "core/io/import/inventory/counted_node.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/inventory/choose_starts.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/model/catalog.h"

typedef struct {
    const GpuModel *model;
    int kinds;
    const Profile *profiles[MODEL_MAX_PROFILES];
    int counts[MODEL_MAX_PROFILES];
} PackingDemand;

/* The instances of one GPU, by kind. */
typedef struct {
    uint8_t counts[MODEL_MAX_PROFILES];
} PackedGpu;

typedef struct {
    int gpu_count;
    PackedGpu gpus[INVENTORY_MAX_NODE_GPUS];
} Packing;

enum { MAX_INSTANCES = INVENTORY_MAX_NODE_GPUS * MODEL_MAX_SLICES };

typedef struct {
    const GpuModel *model; /* NULL if none holds the instances */
    Packing packing;
    int memory;    /* slices that the instances take */
    int fit_count; /* models that hold them */
} Choice;

enum { MAX_STEPS = 2000000 };

typedef struct {
    PackedGpu gpu;
    int compute;
    int order;
} Pattern;

typedef struct {
    int left[MODEL_MAX_PROFILES]; /* instances */
    int gpus;
} State;

typedef struct {
    const PackingDemand *demand;
    Pattern *patterns; /* all that one GPU can hold, fullest first */
    int pattern_count;
    int pattern_capacity;
    int most[MODEL_MAX_PROFILES]; /* of each kind on one GPU */
    KeyMap failed;                /* states */
    int steps;
    Packing *packing;
} Search;

static bool holds(const PackingDemand *demand, const PackedGpu *gpu)
{
    const Profile *profiles[MODEL_MAX_SLICES];
    int starts[MODEL_MAX_SLICES];
    int count = 0;
    int memory = 0;
    for (int k = 0; k < demand->kinds; k++) {
        memory += gpu->counts[k] * demand->profiles[k]->memory;
        if (memory > demand->model->memory)
            return false;
        for (int i = 0; i < gpu->counts[k]; i++)
            profiles[count++] = demand->profiles[k];
    }
    return choose_starts(demand->model, profiles, count, starts);
}

static bool share_evenly(const PackingDemand *demand, int gpus, Packing *packing)
{
    PackedGpu each = {0};
    for (int k = 0; k < demand->kinds; k++) {
        if (!gpus || demand->counts[k] % gpus || demand->counts[k] / gpus > MODEL_MAX_SLICES)
            return false;
        each.counts[k] = (uint8_t)(demand->counts[k] / gpus);
    }
    for (packing->gpu_count = 0; packing->gpu_count < gpus; packing->gpu_count++)
        packing->gpus[packing->gpu_count] = each;
    return holds(demand, &each);
}

static void list_patterns(Search *search, Pattern pattern, int kind)
{
    const PackingDemand *demand = search->demand;
    if (kind == demand->kinds) {
        pattern.order = search->pattern_count;
        ARRAY_PUSH(search->patterns, search->pattern_count, search->pattern_capacity, pattern);
        return;
    }
    do {
        search->most[kind] = max_int(search->most[kind], pattern.gpu.counts[kind]);
        list_patterns(search, pattern, kind + 1);
        pattern.compute += demand->profiles[kind]->compute;
    } while (++pattern.gpu.counts[kind] <= demand->counts[kind] && holds(demand, &pattern.gpu));
}

static int compare_patterns(const void *left, const void *right)
{
    const Pattern *a = left;
    const Pattern *b = right;
    return a->compute != b->compute ? b->compute - a->compute : b->order - a->order;
}

static bool may_fit(const Search *search, const State *state)
{
    const PackingDemand *demand = search->demand;
    int compute = 0;
    int memory = 0;
    for (int k = 0; k < demand->kinds; k++) {
        if (search->pattern_count && state->left[k] > search->most[k] * state->gpus)
            return false;
        compute += state->left[k] * demand->profiles[k]->compute;
        memory += state->left[k] * demand->profiles[k]->memory;
    }
    return compute <= state->gpus * demand->model->compute &&
           memory <= state->gpus * demand->model->memory;
}

/* Each GPU in turn takes some of the largest kind that is left. */
static bool fill(Search *search, const State *state, int filled)
{
    const PackingDemand *demand = search->demand;
    int largest = -1;
    for (int k = 0; k < demand->kinds; k++) {
        if (state->left[k] && (largest < 0 || demand->profiles[k] < demand->profiles[largest]))
            largest = k;
    }
    search->packing->gpu_count = filled;
    if (largest < 0)
        return true;
    if (!may_fit(search, state) || keymap_get(&search->failed, state, sizeof *state) >= 0)
        return false;
    for (int p = 0; p < search->pattern_count && search->steps++ < MAX_STEPS; p++) {
        const PackedGpu *gpu = &search->patterns[p].gpu;
        State next = *state;
        bool usable = gpu->counts[largest] > 0;
        for (int k = 0; usable && k < demand->kinds; k++)
            usable = (next.left[k] -= gpu->counts[k]) >= 0;
        next.gpus--;
        search->packing->gpus[filled] = *gpu;
        if (usable && fill(search, &next, filled + 1))
            return true;
    }
    keymap_intern(&search->failed, state, sizeof *state, 0);
    return false;
}

/* Shares a node's instances out among its GPUs. Uses at most `gpus` GPUs, or the fewest for
 * INVENTORY_UNKNOWN. It gives every GPU the same instances if it can, as most configs do. False if
 * they do not fit, or after a long search. */
static bool find_packing(const PackingDemand *demand, int gpus, Packing *packing)
{
    Search search = {.demand = demand, .packing = packing};
    State state = {.gpus = max_int(gpus, 0)};
    for (int k = 0; k < demand->kinds; k++)
        state.left[k] = demand->counts[k];
    const int most = gpus < 0 ? INVENTORY_MAX_NODE_GPUS : min_int(gpus, INVENTORY_MAX_NODE_GPUS);
    bool found = false;
    for (state.gpus = min_int(state.gpus, most); !found && state.gpus <= most; state.gpus++) {
        if (!may_fit(&search, &state))
            continue;
        found = share_evenly(demand, state.gpus, packing);
        if (!found && !search.pattern_count) {
            list_patterns(&search, (Pattern){0}, 0);
            qsort(search.patterns, (size_t)search.pattern_count, sizeof(Pattern), compare_patterns);
        }
        found = found || fill(&search, &state, 0);
    }
    free(search.patterns);
    keymap_free(&search.failed);
    return found;
}

void counted_node_add(CountedNode *counted, const char *profile, int count)
{
    int at = 0;
    while (at < counted->profile_count && strcmp(counted->profiles[at].profile, profile) != 0)
        at++;
    if (count <= 0 || at == MODEL_MAX_PROFILES)
        return;
    counted->profile_count += at == counted->profile_count;
    counted->profiles[at].profile = profile;
    counted->profiles[at].count =
        min_int(counted->profiles[at].count + min_int(count, MAX_INSTANCES), MAX_INSTANCES + 1);
}

/* The fewest GPUs, then the fullest, then the model that is known best. */
static bool is_better(const Choice *a, const Choice *b)
{
    if (!b->model || a->packing.gpu_count != b->packing.gpu_count)
        return !b->model || a->packing.gpu_count < b->packing.gpu_count;
    return a->memory != b->memory ? a->memory > b->memory
                                  : a->model->id_evidence < b->model->id_evidence;
}

static void try_model(const GpuModel *model, const CountedNode *counted, Choice *best)
{
    PackingDemand demand = {.model = model, .kinds = counted->profile_count};
    Choice choice = {.model = model};
    for (int p = 0; p < demand.kinds; p++) {
        demand.profiles[p] = model_profile_or_alias(model, counted->profiles[p].profile);
        if (!demand.profiles[p])
            return;
        demand.counts[p] = counted->profiles[p].count;
        choice.memory += demand.counts[p] * demand.profiles[p]->memory;
    }
    if (!find_packing(&demand, counted->mig_gpus, &choice.packing))
        return;
    choice.fit_count = ++best->fit_count;
    if (is_better(&choice, best))
        *best = choice;
}

static Choice choose_among(PossibleModels possible, const CountedNode *counted)
{
    Choice best = {0};
    for (int i = 0; i < catalog_count(); i++) {
        if (possible >> i & 1)
            try_model(catalog_model(i), counted, &best);
    }
    return best;
}

static Choice choose_model(const Inventory *inventory, const CountedNode *counted, bool *is_named)
{
    const PossibleModels named = possible_models_named(counted->product);
    const PossibleModels given = possible_models_named(inventory->options->model);
    *is_named = named || given;
    return choose_among(named & given ? named & given
                        : named       ? named
                        : given       ? given
                                      : ~(PossibleModels)0,
                        counted);
}

static bool refuse(Inventory *inventory, const InventoryNode *node, const CountedNode *counted,
                   const char *advice)
{
    AUTO(text_free) Text what = {0};
    for (int p = 0; p < counted->profile_count; p++)
        text_addf(&what, "%s%d of %s", p ? ", " : "", counted->profiles[p].count,
                  counted->profiles[p].profile);
    text_add(&what, ") do not fit ");
    if (counted->mig_gpus == INVENTORY_UNKNOWN)
        text_add(&what, "any known GPU");
    else
        text_addf(&what, "its %d GPU%s with MIG on", counted->mig_gpus,
                  counted->mig_gpus == 1 ? "" : "s");
    if (counted->product)
        text_addf(&what, " (%s)", excerpt(counted->product).text);
    faults_add_at(inventory->faults, node->origin, "%s: its instances (%s; %s", node->name,
                  text_string(&what), advice);
    return false;
}

static void record_assumptions(Inventory *inventory, InventoryNode *node,
                               const CountedNode *counted, const Choice *choice, bool is_named)
{
    const bool has_mig_gpus = counted->profile_count || counted->mig_gpus > 0;
    if ((has_mig_gpus || !counted->whole_product) && (!is_named || choice->fit_count > 1)) {
        node->assumed |= ASSUMED_MODEL;
        inventory_note(inventory, node->name, "assumed to be %s%s; --model chooses another",
                       choice->model->name,
                       counted->profile_count ? ", based on the profiles" : "");
    }
    if (has_mig_gpus && counted->mig_gpus == INVENTORY_UNKNOWN) {
        node->assumed |= ASSUMED_GPU_COUNT;
        inventory_note(inventory, node->name,
                       "the input does not count the GPUs, so they are the fewest that hold the "
                       "instances");
    }
    if (counted->profile_count && node->gpu_count > 1) {
        node->assumed |= ASSUMED_GPUS;
        inventory_note(inventory, node->name,
                       "the input does not say which GPU has which instance, so that was chosen");
    }
}

bool counted_node_fits(const Inventory *inventory, const CountedNode *counted)
{
    bool is_named;
    return choose_model(inventory, counted, &is_named).model != NULL;
}

bool counted_node_lay_out(Inventory *inventory, InventoryNode *node, const CountedNode *counted,
                          const char *advice)
{
    bool is_named;
    const Choice choice = choose_model(inventory, counted, &is_named);
    if (!choice.model)
        return refuse(inventory, node, counted, advice);
    const int mig_gpus = max_int(choice.packing.gpu_count, counted->mig_gpus);
    const int total = mig_gpus + min_int(counted->whole_gpus, INVENTORY_MAX_NODE_GPUS + 1);
    if (total && !inventory_gpu(inventory, node, total - 1, node->origin))
        return false;
    node->lists_all_gpus = true;
    for (int g = 0; g < total; g++) {
        InventoryGpu *gpu = &node->gpus[g];
        gpu->use = g < mig_gpus ? USE_MIG : USE_WHOLE;
        gpu->product =
            g >= mig_gpus && counted->whole_product ? counted->whole_product : choice.model->name;
        for (int p = 0; g < choice.packing.gpu_count && p < counted->profile_count; p++) {
            InstanceRecord instance = inventory_new_record(node->origin);
            instance.profile = counted->profiles[p].profile;
            for (int i = 0; i < choice.packing.gpus[g].counts[p]; i++)
                inventory_add_instance(inventory, gpu, instance);
        }
    }
    record_assumptions(inventory, node, counted, &choice, is_named);
    return true;
}

bool counted_node_track_whole(Inventory *inventory, InventoryNode *node, int count)
{
    int unknown = 0;
    for (int g = 0; g < node->gpu_count; g++) {
        count -= node->gpus[g].use == USE_WHOLE;
        unknown += node->gpus[g].use == USE_UNKNOWN && !node->gpus[g].instances;
    }
    for (int g = 0; g < node->gpu_count; g++) {
        InventoryGpu *gpu = &node->gpus[g];
        if (count == unknown && gpu->use == USE_UNKNOWN && !gpu->instances)
            gpu->use = USE_WHOLE;
        inventory_whole_instance(inventory, gpu);
    }
    return count >= 0;
}

bool counted_node_has_profile(const InventoryGpu *gpu, const InstanceRecord *instance,
                              const char *name)
{
    if (!instance->profile || strcmp(instance->profile, name) == 0)
        return instance->profile != NULL;
    if (*instance->profile != *name)
        return false;
    const GpuModel *model = gpu->product ? catalog_find(gpu->product) : NULL;
    const Profile *profile = model ? model_profile_or_alias(model, name) : NULL;
    return profile && profile == model_profile_or_alias(model, instance->profile);
}

bool counted_node_take(InventoryNode *node, const InstanceRecord *holder)
{
    static const InstanceUse order[] = {INSTANCE_BUSY, INSTANCE_UNKNOWN, INSTANCE_IDLE};
    for (int pass = !holder->owner; pass < COUNT_OF(order); pass++) {
        for (int g = 0; g < node->gpu_count; g++) {
            const InventoryGpu *gpu = &node->gpus[g];
            for (InstanceRecord *each = gpu->instances; each; each = each->next) {
                if (each->owner || each->use != order[pass] ||
                    !counted_node_has_profile(gpu, each, holder->profile))
                    continue;
                each->owner = holder->owner;
                each->owner_namespace = holder->owner_namespace;
                each->use = INSTANCE_BUSY;
                each->owner_is_assumed = !is_whole_name(each->profile);
                node->assumed |= node->gpu_count > 1 ? ASSUMED_GPUS : 0;
                return true;
            }
        }
    }
    return false;
}

static bool is_held(const InstanceRecord *instance)
{
    return instance->owner || instance->use == INSTANCE_BUSY;
}

/* Whether one more instance fits, beside all that the GPU has or only beside those that are held.
 */
static bool fits_beside(const InventoryGpu *gpu, const char *name, bool only_held)
{
    const GpuModel *model = gpu->product ? catalog_find(gpu->product) : NULL;
    const Profile *profiles[MODEL_MAX_SLICES + 2] = {model ? model_profile_or_alias(model, name)
                                                           : NULL};
    int starts[COUNT_OF(profiles)];
    int count = 1;
    for (const InstanceRecord *each = gpu->instances; each; each = each->next) {
        if (only_held && !is_held(each))
            continue;
        if (!profiles[0] || each->start != INVENTORY_UNKNOWN || !each->profile)
            return false;
        profiles[count] = model_profile_or_alias(model, each->profile);
        if (!profiles[count++])
            return false;
    }
    return profiles[0] ? choose_starts(model, profiles, count, starts) : is_whole_name(name);
}

static void drop_unheld(InventoryGpu *gpu)
{
    for (InstanceRecord **link = &gpu->instances; *link;) {
        if (is_held(*link))
            link = &(*link)->next;
        else
            *link = (*link)->next;
    }
}

bool counted_node_force(Inventory *inventory, InventoryNode *node, InstanceRecord holder)
{
    const bool is_whole = is_whole_name(holder.profile);
    holder.use = INSTANCE_BUSY;
    holder.start = is_whole ? 0 : INVENTORY_UNKNOWN;
    for (int only_held = 0; only_held < 2; only_held++) {
        for (InventoryGpu *gpu = node->gpus; gpu != END_OF(node->gpus, node->gpu_count); gpu++) {
            if (!fits_beside(gpu, holder.profile, only_held))
                continue;
            if (only_held)
                drop_unheld(gpu);
            gpu->use = is_whole ? USE_WHOLE : USE_MIG;
            inventory_add_instance(inventory, gpu, holder);
            node->assumed |= node->gpu_count > 1 ? ASSUMED_GPUS : 0;
            return true;
        }
    }
    return false;
}

bool counted_node_use_is_known(const InventoryNode *node)
{
    for (int g = 0; g < node->gpu_count; g++) {
        for (const InstanceRecord *each = node->gpus[g].instances; each; each = each->next) {
            if (each->use == INSTANCE_UNKNOWN && !each->owner)
                return false;
        }
    }
    return true;
}

void counted_node_rest_is_idle(InventoryNode *node)
{
    for (int g = 0; g < node->gpu_count; g++) {
        for (InstanceRecord *each = node->gpus[g].instances; each; each = each->next) {
            if (each->use == INSTANCE_UNKNOWN && !each->owner)
                each->use = INSTANCE_IDLE;
        }
    }
}
