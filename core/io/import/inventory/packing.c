#include "core/io/import/inventory/packing.h"

#include <stdlib.h>

#include "core/io/import/inventory/choose_starts.h"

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

bool packing_find(const PackingDemand *demand, int gpus, Packing *packing)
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
