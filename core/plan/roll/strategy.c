#include "core/plan/roll/strategy.h"

#include <math.h>
#include <stdlib.h>

typedef enum {
    LIGHTEST_FIRST,
    EMPTIEST_FIRST, /* for its size: a node gives back its capacity when it is done */
    FEWEST_FIRST,   /* workloads, for --max-moves */
} Sorting;

typedef struct {
    int node;
    double keys[2];
} Ranked;

static int compare_ranked(const void *left, const void *right)
{
    const Ranked *a = left;
    const Ranked *b = right;
    for (int i = 0; i < COUNT_OF(a->keys); i++) {
        if (a->keys[i] != b->keys[i])
            return a->keys[i] < b->keys[i] ? -1 : 1;
    }
    return a->node - b->node;
}

static int *sort_nodes(const Survey *survey, Sorting sorting)
{
    const int count = survey->problem->cluster->node_count;
    Ranked *ranked = alloc_array(count, sizeof *ranked);
    for (int n = 0; n < count; n++) {
        const NodeSurvey *node = &survey->nodes[n];
        const double keys[] = {[LIGHTEST_FIRST] = node->load,
                               [EMPTIEST_FIRST] = (node->load + 1.0) / (node->capacity.memory + 1),
                               [FEWEST_FIRST] = node->load_count};
        ranked[n] = (Ranked){n, {node->possible ? node->wait : INFINITY, keys[sorting]}};
    }
    qsort(ranked, (size_t)count, sizeof *ranked, compare_ranked);
    int *order = alloc_array(count, sizeof *order);
    for (int n = 0; n < count; n++)
        order[n] = ranked[n].node;
    free(ranked);
    return order;
}

Strategy strategy_fixed(const Survey *survey, const Score *bound, int index)
{
    static const struct {
        Sorting sorting;
        int first_quarters; /* of the most nodes that may be down */
        bool full_rounds;
        bool apart;
        bool drains_first;
    } table[FIXED_STRATEGIES] = {
        {LIGHTEST_FIRST, 0, false, true, false}, {EMPTIEST_FIRST, 0, false, false, true},
        {LIGHTEST_FIRST, 4, true, false, true},  {EMPTIEST_FIRST, 2, false, true, false},
        {LIGHTEST_FIRST, 3, false, false, true}, {FEWEST_FIRST, 4, true, false, false},
    };
    return (Strategy){NULL,
                      sort_nodes(survey, table[index].sorting),
                      table[index].full_rounds ? 1 : bound->of[TERM_ROUNDS],
                      survey->most_down,
                      max_int(1, survey->most_down * table[index].first_quarters / 4),
                      table[index].drains_first,
                      table[index].full_rounds,
                      {table[index].apart ? 4 : 16, table[index].apart,
                       .horizon = bound->of[TERM_WAITED], .stops_largest = index % 2 == 0}};
}

/* The first rounds decide most of what moves twice, so one of the two is often from there. */
static void swap_nodes(const Survey *survey, Strategy *strategy, Rng *rng)
{
    int *order = strategy->order;
    const int early = min_int(survey->possible, 2 * strategy->width);
    const int a = rng_below(rng, rng_below(rng, 4) ? early : survey->possible);
    int low = a;
    int high = a;
    const double wait = survey->nodes[order[a]].wait;
    while (low > 0 && survey->nodes[order[low - 1]].wait == wait)
        low--;
    while (high + 1 < survey->possible && survey->nodes[order[high + 1]].wait == wait)
        high++;
    const int b = low + rng_below(rng, min_int(high - low + 1, max_int(16, 4 * strategy->width)));
    const int node = order[a];
    order[a] = order[b];
    order[b] = node;
}

/* Aims at the rounds in hand, or at one fewer, with rounds of any width that can give them. */
static void vary_rounds(const Survey *survey, const Score *bound, const Score *score,
                        Strategy *strategy, Rng *rng)
{
    const int rounds = score->of[TERM_ROUNDS] - rng_below(rng, 2);
    strategy->rounds = max_int(1, max_int(bound->of[TERM_ROUNDS], rounds));
    const int least = min_int(survey->most_down, (survey->possible - 1) / strategy->rounds + 1);
    strategy->width = least + rng_below(rng, survey->most_down - least + 1);
    strategy->first_width = 1 + rng_below(rng, strategy->width);
}

/* Waits and stops that the first tactics avoid may save rounds, or a longer wait. */
static void vary_means(const Survey *survey, const Score *bound, const Score *score,
                       RollTactics *tactics, Rng *rng)
{
    const Limits *limits = &survey->problem->limits;
    const int shortest = bound->of[TERM_WAITED];
    tactics->stops_for_room = limits->allow_downtime && rng_below(rng, 2);
    tactics->stops_largest = rng_below(rng, 2);
    tactics->waits_for_room = rng_below(rng, 2);
    tactics->horizon = shortest + rng_below(rng, max_int(0, score->of[TERM_WAITED] - shortest) + 1);
}

Strategy strategy_vary(const Survey *survey, const Strategy *strategy, const Score *bound,
                       const Score *score, Rng *rng)
{
    Strategy varied = *strategy;
    varied.order = alloc_copy(strategy->order, survey->problem->cluster->node_count, sizeof(int));
    for (int swaps = rng_below(rng, 3); survey->possible && swaps > 0; swaps--)
        swap_nodes(survey, &varied, rng);
    if (survey->possible && !rng_below(rng, 3))
        vary_rounds(survey, bound, score, &varied, rng);
    if (!rng_below(rng, 3))
        vary_means(survey, bound, score, &varied.tactics, rng);
    if (!rng_below(rng, 2)) {
        varied.tactics.choices = 1 << rng_below(rng, 6);
        varied.tactics.apart = rng_below(rng, 2);
        varied.drains_first = rng_below(rng, 2);
        varied.passes_over = rng_below(rng, 2);
    }
    return varied;
}

void strategy_open(Strategy *strategy, const Schedule *opening, int node)
{
    strategy->opening = opening;
    strategy->drains_first &= node == NO_NODE;
    for (int i = 0, carried = node; node != NO_NODE; i++) {
        const int next = strategy->order[i];
        strategy->order[i] = carried;
        if (next == node)
            return;
        carried = next;
    }
}
