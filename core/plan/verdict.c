#include "core/plan/verdict.h"

#include <stdio.h>

/* Says so if the goal's first term is proved, and names the last such term that is not a cost of
 * the steps. */
static void add_proved(const Plan *plan, int proved, Text *out)
{
    const Objective *objective = &plan->objective;
    const Term first = goal_info(plan->options.goal)->buys_for;
    int last = 0;
    while (last < proved && objective->terms[last] != first)
        last++;
    if (last == proved)
        return;
    text_add(out, "no plan has fewer ");
    objective_add_words(objective, first, out);
    if (plan->options.goal == GOAL_ROLL && objective->terms[proved] == TERM_MOVED_TOTAL)
        text_add(out, " or fewer rounds");
    text_add(out, "; ");
}

static void add_gap(const Plan *plan, Term term, Text *out)
{
    text_add(out, "the best plan found has ");
    objective_add_value(&plan->objective, term, plan->score.of[term], out);
    text_addf(out, ", and none can have %s than %.10g", term_info(term)->noun ? "fewer" : "less",
              objective_number(&plan->objective, term, plan->bound.of[term]));
}

static void add_shortfall(const Findings *findings, const Plan *plan, Text *out)
{
    static const char *const words[] = {
        [SHORTFALL_TOO_LARGE] = "too many limits bind here for a proof",
        [SHORTFALL_CROWDING] = "no way was found to end all the crowding",
        [SHORTFALL_RULES] = "no way was found to meet the bound under the rules",
        [SHORTFALL_BYSTANDERS] =
            "no way was found to reach the best placement without moving others aside",
        [SHORTFALL_DEADLOCK] = "no way was found to reach the best placement without downtime",
    };
    if (findings->shortfall == SHORTFALL_SPARE) {
        text_addf(out, "the bound leaves out --survive, for which nodes are kept");
    } else if (findings->shortfall == SHORTFALL_DROPPED) {
        text_addf(out, "%s would leave ", method_info(plan->options.method)->name);
        text_add_count(out, findings->dropped, "running workload");
        text_add(out, " without a slot");
    } else if (findings->shortfall == SHORTFALL_LIMIT) {
        text_add(out, "no way was found to reach the best placement with ");
        limit_add_words(&plan->options.limits, findings->limit, out);
    } else if (findings->shortfall == SHORTFALL_RULE) {
        text_addf(out, "the bound leaves out %s, and no plan was found that meets it",
                  findings->refusal.kind == REFUSAL_CAP
                      ? cap_info(refusal_cap(findings->refusal))->key
                      : "that groups stay together");
    } else {
        text_add(out, words[findings->shortfall]);
    }
    text_add(out, plan->schedule.count ? ", so this is the best plan found"
                                       : ", so the cluster is kept as it is");
}

static void add_reason(const Findings *findings, const Plan *plan, Text *out)
{
    const int proved = plan_proved_terms(plan);
    if (findings->too_many_priorities) {
        text_addf(out, "only the highest %d priorities were told apart", MAX_PRIORITIES);
        return;
    }
    if (findings->shortfall == SHORTFALL_NONE) {
        text_add(out, findings->note);
        return;
    }
    add_proved(plan, proved, out);
    if (findings->more_to_buy)
        text_add(out, "a larger purchase was not tried");
    else if (findings->shortfall != SHORTFALL_UNKNOWN)
        add_shortfall(findings, plan, out);
    else if (plan->has_bound)
        add_gap(plan, plan->objective.terms[proved], out);
    if (findings->late)
        text_addf(out, "%sthe time limit was reached", out->length ? "; " : "");
    else if (findings->cut_short)
        text_addf(out, "%sa longer time limit may give a better plan or a proof",
                  out->length ? "; " : "");
}

void plan_verdict(const Findings *findings, Plan *plan)
{
    const bool bounded =
        findings->has_bound && !findings->too_many_priorities && !findings->more_to_buy;
    const bool proved =
        bounded && objective_compare(&plan->objective, &plan->score, &findings->bound) <= 0;
    plan->status = findings->heuristic ? STATUS_HEURISTIC
                   : proved            ? STATUS_OPTIMAL
                                       : STATUS_FEASIBLE;
    plan->fewest_waves = proved && findings->fewest_waves;
    plan->has_bound = bounded && plan->status == STATUS_FEASIBLE;
    plan->bound = proved ? plan->score : bounded ? findings->bound : (Score){0};
    plan->downtime_gains = plan->has_bound && findings->downtime_gains;
    AUTO(text_free) Text reason = {0};
    if (!proved)
        add_reason(findings, plan, &reason);
    snprintf(plan->reason, sizeof plan->reason, "%s", text_string(&reason));
}
