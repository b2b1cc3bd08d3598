#include "core/plan/search.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "core/plan/placement_search.h"
#include "core/plan/rule_search.h"
#include "core/plan/wave_search.h"

static void explain_shortfall(const PlacementSearch *search, Plan *plan)
{
    const Limits *limits = &plan->options.limits;
    Text reason = {0};
    if (search->dropped) {
        text_addf(&reason, "%s would leave ", method_info(plan->options.method)->name);
        text_add_count(&reason, search->dropped, "running workload");
        text_add(&reason, " without a slot");
    } else if (search->breach != LIMIT_COUNT) {
        text_add(&reason, "no way was found to reach the best placement with ");
        limit_add_words(limits, search->breach, &reason);
    } else if (search->conflict.rule != REFUSAL_NONE) {
        const Level level = refusal_level(search->conflict.rule);
        text_addf(&reason, "the bound leaves out %s, and no plan was found that meets it",
                  level != LEVEL_COUNT ? level_key(level) : "that groups stay together");
    } else if (!detail_is_small(&search->detail)) {
        text_add(&reason, "too many limits of services bind here for a proof");
    } else if (search->reached && plan->after.crowding && plan->options.goal == GOAL_SPREAD) {
        text_add(&reason, "no way was found to end all the crowding");
    } else if (search->reached && search->best->problem->has_rules) {
        text_add(&reason, "no way was found to meet the bound under the rules");
    } else if (search->reached) {
        text_add(&reason,
                 "no way was found to reach the best placement without moving others aside");
    } else {
        text_add(&reason, "no way was found to reach the best placement without downtime");
    }
    text_add(&reason, plan->schedule.count ? ", so this is the best plan found"
                                           : ", so the cluster is kept as it is");
    if (clock_passed(search->deadline))
        text_add(&reason, "; the time limit was reached");
    snprintf(plan->reason, sizeof plan->reason, "%s", text_string(&reason));
    text_free(&reason);
}

static void label(const PlacementSearch *search, const WaveProof *proof, BestPlan *best)
{
    const Placement *ideal = &search->ideal;
    Plan *plan = &best->plan;
    if (best->problem->too_many_priorities) {
        plan->status = STATUS_FEASIBLE;
        snprintf(plan->reason, sizeof plan->reason,
                 "only the highest %d priorities were told apart", MAX_PRIORITIES);
        return;
    }
    if (ideal->status == STATUS_HEURISTIC)
        plan->status = STATUS_HEURISTIC;
    else
        plan->status =
            proof->terms || best_meets(best, &ideal->bound) ? STATUS_OPTIMAL : STATUS_FEASIBLE;
    plan->fewest_waves = plan->status == STATUS_OPTIMAL && proof->waves;
    plan->has_bound = ideal->has_bound && plan->status == STATUS_FEASIBLE;
    plan->bound = plan->status == STATUS_OPTIMAL ? best->plan.score : ideal->bound;
    if (plan->status == STATUS_OPTIMAL)
        return;
    if (!search->dropped && best_meets(best, &search->ideal_score)) {
        snprintf(plan->reason, sizeof plan->reason, "%s", ideal->reason);
        return;
    }
    explain_shortfall(search, plan);
    plan->downtime_gains = placement_search_gains_by_downtime(search);
}

bool search_plan(const Problem *problem, const PlanOptions *options, double deadline, Plan *plan,
                 Error *error)
{
    BestPlan best = best_new(problem, options);
    PlacementSearch search;
    WaveProof proof = {0};
    bool solved = placement_search_begin(&search, &best, deadline, error);
    const bool exact = method_info(options->method)->exact;
    if (solved && exact && problem->has_rules)
        solved = rule_search(&search, error);
    if (solved && exact && !best_meets(&best, &search.ideal.bound))
        solved = best_offer_nothing(&best, error);
    if (solved && exact)
        solved = wave_search(&best, &search.ideal.bound, &search.detail, deadline, &proof, error) &&
                 (proof.terms ||
                  (!detail_is_small(&search.detail) && !limits_restrict(&problem->limits)) ||
                  placement_search_tighter(&search, error));
    else if (solved && !best.plan.at)
        solved = placement_search_hold_blockers(&search, error) && best_offer_nothing(&best, error);
    if (solved)
        label(&search, &proof, &best);
    else
        plan_free(&best.plan);
    *plan = best.plan;
    placement_search_free(&search);
    return solved;
}
