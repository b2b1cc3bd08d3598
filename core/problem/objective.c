#include "core/problem/objective.h"

#include <math.h>

/* Costs are told apart to four decimals, or as finely as lets their sum fit an int. */
static const double FINEST_COST = 1e-4;
static const double MOST_COST_UNITS = 1e9;

double objective_cost_unit(const Cluster *cluster)
{
    long long divisor = 0;
    double total = 0;
    for (int n = 0; n < cluster->node_count; n++) {
        const double cost = cluster_node_cost(&cluster->nodes[n]);
        total += cost;
        divisor = greatest_divisor(divisor, llround(cost / FINEST_COST));
    }
    return fmax((double)(divisor ? divisor : 1) * FINEST_COST, total / MOST_COST_UNITS);
}

/* Keeps the highest. The lowest needs no term of its own, since the total then decides it. */
static void list_priorities(const Cluster *cluster, Objective *objective, bool *too_many)
{
    int found[MAX_PRIORITIES + 2];
    int count = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_waiting(cluster->at[w]))
            continue;
        const int priority = cluster_priority(cluster, w);
        int at = 0;
        while (at < count && found[at] > priority)
            at++;
        if (at == COUNT_OF(found) || (at < count && found[at] == priority))
            continue;
        count = min_int(count + 1, COUNT_OF(found));
        for (int i = count - 1; i > at; i--)
            found[i] = found[i - 1];
        found[at] = priority;
    }
    *too_many = count == COUNT_OF(found);
    for (int i = 0; i < min_int(count - 1, MAX_PRIORITIES); i++)
        objective->priorities[objective->priority_count++] = found[i];
}

static void add_if(Objective *objective, Term term, bool wanted)
{
    if (wanted)
        objective->terms[objective->count++] = term;
}

Objective objective_for(const Cluster *cluster, Goal goal, bool waits, bool *too_many)
{
    const Objective *own = &goal_info(goal)->objective;
    Objective objective = {.cost_unit = objective_cost_unit(cluster)};
    bool resizes = false;
    bool fixed_layouts = false;
    bool on_offer = false;
    for (int w = 0; w < cluster->workload_count; w++)
        resizes |= cluster->at[w].mark == MARK_OLD_SIZE;
    for (int n = 0; n < cluster->node_count; n++) {
        fixed_layouts |= manager_is_static(cluster->nodes[n].manager);
        on_offer |= cluster->nodes[n].bought;
    }
    *too_many = false;
    if (goal_info(goal)->places_pending)
        list_priorities(cluster, &objective, too_many);
    for (int i = 0; i < own->count; i++) {
        const Term term = own->terms[i];
        for (int p = 0; term == TERM_PENDING && p < objective.priority_count; p++)
            add_if(&objective, (Term)(TERM_PRIORITY + p), true);
        add_if(&objective, term, true);
        add_if(&objective, TERM_UNRESIZED, i == 0 && resizes);
        add_if(&objective, TERM_PURCHASE, on_offer && term == goal_info(goal)->buys_for);
        add_if(&objective, TERM_WAITED, waits && term == goal_info(goal)->waits_for);
        add_if(&objective, TERM_REPARTITIONS,
               fixed_layouts && term == (goal == GOAL_INITIAL ? TERM_PENDING : TERM_MOVED));
    }
    add_if(&objective, TERM_WAITS, waits);
    return objective;
}

int objective_index(const Objective *objective, Term term)
{
    int i = 0;
    while (i < objective->count && objective->terms[i] != term)
        i++;
    return i;
}

bool objective_has(const Objective *objective, Term term)
{
    return objective_index(objective, term) < objective->count;
}

void objective_raise(const Objective *objective, Score *bound, Term term, int value)
{
    if (value <= bound->of[term] || !objective_has(objective, term))
        return;
    for (int i = objective_index(objective, term); i < objective->count; i++)
        bound->of[objective->terms[i]] = 0;
    bound->of[TERM_WAVES] = 0;
    bound->of[term] = value;
}

Term objective_priority_term(const Objective *objective, int priority)
{
    for (int p = 0; p < objective->priority_count; p++) {
        if (objective->priorities[p] == priority)
            return (Term)(TERM_PRIORITY + p);
    }
    return TERM_PENDING;
}
