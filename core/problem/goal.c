#include "core/problem/goal.h"

#include <limits.h>
#include <math.h>

#include "core/base/suggest.h"

static const TermInfo terms[TERM_PRIORITY] = {
    [TERM_STRANDED] = {"stranded_size", "slice", "left on drained GPUs"},
    [TERM_PENDING] = {"pending_size", "slice", "pending"},
    [TERM_GPUS] = {"gpus_used", "GPU", "in use"},
    [TERM_MOVED] = {"moved_size", "slice", "moved"},
    [TERM_WASTAGE] = {"wastage", "slice", "wasted"},
    [TERM_MOVES] = {"moves", "workload", "moved"},
    [TERM_UNRESIZED] = {"unresized", "resize", "not made"},
    [TERM_CROWDING] = {"crowding", "replica", "over a limit"},
    [TERM_NODE_COST] = {"node_cost", NULL, "cost of the nodes in use"},
    [TERM_PURCHASE] = {"purchase_cost", NULL, "cost of the nodes bought"},
    [TERM_WAITED] = {"waited_seconds", "second", "of waiting"},
    [TERM_WAITS] = {"waits", "job", "waited for"},
    [TERM_REPARTITIONS] = {"repartitions", "node", "repartitioned"},
    [TERM_LEFT_OUT] = {"nodes_left_out", "node", "left out"},
    [TERM_ROUNDS] = {"rounds", "round", "of maintenance"},
    [TERM_MOVED_TOTAL] = {"moved_total", "slice", "in all moves"},
    [TERM_DOWNTIME] = {"downtime", "workload", "stopped"},
    [TERM_STAGING] = {"staging_moves", "move", "for staging"},
    [TERM_WAVES] = {"waves", "wave", "needed"},
    [TERM_SECONDS] = {"seconds", "second", "estimated"},
};

/* clang-format off */
static const GoalInfo goals[GOAL_COUNT] = {
    [GOAL_INITIAL] = {"initial", "place pending workloads, moving only those on drained GPUs",
        true, false, {4, .terms = {TERM_STRANDED, TERM_PENDING, TERM_GPUS, TERM_WASTAGE}},
        TERM_PENDING, TERM_PENDING},
    [GOAL_COMPACT] = {"compact", "free the most GPUs, moving as little as possible",
        false, true, {4, .terms = {TERM_STRANDED, TERM_GPUS, TERM_MOVED, TERM_WASTAGE}},
        TERM_GPUS, TERM_GPUS},
    [GOAL_RECONFIGURE] = {"reconfigure", "free the most GPUs, then waste the fewest slices",
        false, true, {4, .terms = {TERM_STRANDED, TERM_GPUS, TERM_WASTAGE, TERM_MOVED}},
        TERM_GPUS, TERM_GPUS},
    [GOAL_JOINT] = {"joint", "place pending workloads and compact, in one plan",
        true, true, {5, .terms = {TERM_STRANDED, TERM_PENDING, TERM_GPUS, TERM_MOVED, TERM_WASTAGE}},
        TERM_PENDING, TERM_PENDING},
    [GOAL_MAKE_ROOM] = {"make-room", "place pending workloads, moving as little as possible",
        true, true, {5, .terms = {TERM_STRANDED, TERM_PENDING, TERM_MOVED, TERM_GPUS, TERM_WASTAGE}},
        TERM_PENDING, TERM_PENDING},
    [GOAL_CONSOLIDATE] = {"consolidate", "place pending workloads on the cheapest set of nodes",
        true, true, {6, .terms = {TERM_STRANDED, TERM_PENDING, TERM_NODE_COST, TERM_MOVED, TERM_GPUS, TERM_WASTAGE}},
        TERM_PENDING, TERM_NODE_COST},
    [GOAL_DRAIN] = {"drain", "empty what is drained, moving as little as possible",
        false, true, {4, .terms = {TERM_STRANDED, TERM_MOVED, TERM_GPUS, TERM_WASTAGE}},
        TERM_STRANDED, TERM_STRANDED},
    [GOAL_SPREAD] = {"spread", "bring every service within its limits, moving as little as possible",
        false, true, {5, .terms = {TERM_STRANDED, TERM_CROWDING, TERM_MOVED, TERM_GPUS, TERM_WASTAGE}},
        TERM_CROWDING, TERM_CROWDING},
    [GOAL_ROLL] = {"roll", "take every node out once for maintenance, in the fewest rounds",
        false, true, {4, .terms = {TERM_STRANDED, TERM_LEFT_OUT, TERM_ROUNDS, TERM_MOVED_TOTAL}},
        TERM_LEFT_OUT, TERM_LEFT_OUT},
};
/* clang-format on */

const GoalInfo *goal_info(Goal goal)
{
    return &goals[goal];
}

bool goal_parse(const char *typed, Goal *goal, Error *error)
{
    const char *names[GOAL_COUNT];
    for (Goal each = 0; each < GOAL_COUNT; each++)
        names[each] = goals[each].name;
    const int index = suggest_choose("goal", typed, names, GOAL_COUNT, error);
    if (index >= 0)
        *goal = (Goal)index;
    return index >= 0;
}

const TermInfo *term_info(Term term)
{
    return &terms[term >= TERM_PRIORITY ? TERM_PENDING : term];
}

void term_add_value(Term term, int value, Text *out)
{
    const TermInfo *info = term_info(term);
    if (info->noun) {
        text_add_count(out, value, info->noun);
        text_addf(out, " %s", info->state);
    } else {
        text_addf(out, "%d as the %s", value, info->state);
    }
}

static void add_priority(const Objective *objective, Term term, const char *before, Text *out)
{
    if (term >= TERM_PRIORITY)
        text_addf(out, "%s%d", before, objective->priorities[term - TERM_PRIORITY]);
}

void objective_add_key(const Objective *objective, Term term, Text *out)
{
    text_add(out, term_info(term)->key);
    add_priority(objective, term, "@", out);
}

void objective_add_words(const Objective *objective, Term term, Text *out)
{
    const TermInfo *info = term_info(term);
    if (info->noun)
        text_addf(out, "%ss ", info->noun);
    text_add(out, info->state);
    add_priority(objective, term, " at priority ", out);
}

double objective_number(const Objective *objective, Term term, int value)
{
    return term_info(term)->noun ? value : value * objective->cost_unit;
}

void objective_add_value(const Objective *objective, Term term, int value, Text *out)
{
    if (term_info(term)->noun)
        term_add_value(term, value, out);
    else
        text_addf(out, "%.10g as the %s", objective_number(objective, term, value),
                  term_info(term)->state);
    add_priority(objective, term, " at priority ", out);
}

bool goal_may_buy(Goal goal)
{
    return goals[goal].places_pending || goal == GOAL_DRAIN;
}

bool goal_may_touch(Goal goal, const Cluster *cluster, int workload)
{
    const Members members = cluster_members(cluster, workload);
    bool resized = false;
    bool drained = true;
    for (int m = members.first; m < members.end; m++) {
        const Slot at = cluster->at[m];
        if (cluster->workloads[m].pinned || cluster->workloads[m].retire || slot_gone(at))
            return false;
        resized |= at.mark == MARK_OLD_SIZE;
        drained &= !slot_pending(at) && cluster->gpus[at.gpu].drained;
    }
    if (slot_pending(cluster->at[workload]))
        return goals[goal].places_pending;
    return goals[goal].moves_freely || drained || resized;
}

Score goal_score(const Metrics *after, const Cost *cost)
{
    return (Score){{
        [TERM_STRANDED] = after->stranded_size,
        [TERM_PENDING] = after->pending_size,
        [TERM_GPUS] = after->gpus_used,
        [TERM_MOVED] = cost->moved_size,
        [TERM_WASTAGE] = metrics_wastage(after),
        [TERM_MOVES] = cost->moves,
        [TERM_UNRESIZED] = after->unresized,
        [TERM_CROWDING] = after->crowding,
        [TERM_WAITED] = (int)ceil(cost->waited_seconds),
        [TERM_WAITS] = cost->waits,
        [TERM_REPARTITIONS] = cost->repartitions,
        [TERM_ROUNDS] = cost->rounds,
        [TERM_MOVED_TOTAL] = cost->moved_total,
        [TERM_DOWNTIME] = cost->downtime,
        [TERM_STAGING] = cost->staging_moves,
        [TERM_WAVES] = cost->waves,
        [TERM_SECONDS] = (int)fmin(INT_MAX, round(cost->seconds)),
    }};
}

Objective objective_with_ties(const Objective *objective, Term last)
{
    Objective longer = *objective;
    for (Term tie = TERM_COUNT; tie <= last; tie++)
        longer.terms[longer.count++] = tie;
    return longer;
}

int objective_first_difference(const Objective *objective, const Score *a, const Score *b)
{
    int i = 0;
    while (i < objective->count && a->of[objective->terms[i]] == b->of[objective->terms[i]])
        i++;
    return i;
}

int objective_compare(const Objective *objective, const Score *a, const Score *b)
{
    const int i = objective_first_difference(objective, a, b);
    return i == objective->count                                     ? 0
           : a->of[objective->terms[i]] < b->of[objective->terms[i]] ? -1
                                                                     : 1;
}
