#include "core/plan/remedy_run.h"

#include <math.h>
#include <stdio.h>

#include "core/base/number.h"
#include "core/plan/replan.h"

/* What a run may be given, the least costly first. Bits. */
enum { NO_LIMITS = 1, WAIT = 2, DOWNTIME = 4, EVERYTHING = 7 };

/* What a plan can leave unmet, the most important first. */
static const struct {
    Term term;
    const char *all;
    const char *more;
} aims[] = {
    {TERM_STRANDED, "completes the drain", "drains more, but not all"},
    {TERM_UNRESIZED, "makes every resize", "makes more resizes"},
    {TERM_LEFT_OUT, "leaves no node out", "leaves fewer nodes out"},
    {TERM_PENDING, "places them all", "places more"},
    {TERM_CROWDING, "keeps every service's limits", "spreads more replicas"},
};

static int unmet(const Plan *plan, Term term)
{
    if (term != TERM_PENDING)
        return plan->score.of[term];
    return goal_info(plan->options.goal)->places_pending ? plan->after.pending_size : 0;
}

static double longest_job(const Cluster *cluster)
{
    double longest = 0;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (cluster->workloads[w].has_end && !slot_pending(cluster->at[w]))
            longest = fmax(longest, cluster->workloads[w].ends_in);
    }
    return longest;
}

/* False if the run is the plan's own, or has something already that it is to be given. */
static bool loosen(const Cluster *cluster, const Plan *plan, int given, PlanOptions *options)
{
    const Limits *own = &plan->options.limits;
    *options = plan->options;
    options->method = METHOD_EXACT;
    options->goal = options->goal == GOAL_INITIAL ? GOAL_MAKE_ROOM : options->goal;
    if (given & NO_LIMITS) {
        options->limits = limits_unrestricted(own);
        options->limits.max_repartitions = NO_LIMIT;
    }
    if (given & WAIT)
        options->limits.wait = longest_job(cluster);
    options->limits.allow_downtime |= (given & DOWNTIME) != 0;
    if (!given)
        return options->goal != plan->options.goal || options->method != plan->options.method;
    return !(given & NO_LIMITS && !limits_restrict(own)) &&
           !(given & WAIT && options->limits.wait <= own->wait) &&
           !(given & DOWNTIME && own->allow_downtime);
}

static void put_words(BetterRun *run, int given, const Plan *trial, const char *gain)
{
    AUTO(text_free) Text words = {0};
    text_addf(&words, "%s%s", goal_info(run->options.goal)->name,
              given & NO_LIMITS ? " without the limits" : "");
    if (given & WAIT) {
        text_add(&words, ", waiting ");
        duration_add(&words, trial->cost.waited_seconds);
        text_add_char(&words, ',');
    }
    snprintf(run->words, sizeof run->words, "%s%s %s", text_string(&words),
             given & DOWNTIME ? " with downtime" : "", gain);
}

BetterRun remedy_run_find(const Cluster *cluster, const Plan *plan, Work work)
{
    BetterRun run = {0};
    if (plan->by_hand || plan->for_one || !plan_falls_short(plan))
        return run;
    int aim = 0;
    while (aim < COUNT_OF(aims) - 1 && !unmet(plan, aims[aim].term))
        aim++;
    int least = unmet(plan, aims[aim].term);
    Replans *replans = replans_new(cluster, plan, work);
    replans->most = MAX_REPLANS;
    for (int given = 0; least && given <= EVERYTHING; given++) {
        PlanOptions options;
        const Plan *trial = loosen(cluster, plan, given, &options)
                                ? replans_get(replans, &(Change){options.goal, options.limits,
                                                                 false, NO_GPU, false})
                                : NULL;
        if (trial && unmet(trial, aims[aim].term) < least) {
            least = unmet(trial, aims[aim].term);
            run = (BetterRun){true, options, ""};
            put_words(&run, given, trial, least ? aims[aim].more : aims[aim].all);
        }
    }
    replans_free(replans);
    return run;
}
