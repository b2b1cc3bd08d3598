#include "core/plan/search.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/base/clock.h"
#include "core/migrate/explore.h"
#include "core/plan/best_plan.h"

/* Effort is counted in solves and not in seconds, so that the same input gives the same plan. */
enum { MAX_VARIANTS = 8, MAX_PIN_ROUNDS = 12, MAX_GREEDY_WAVES = 64, VARIANT_GPUS = 4000 };

/* A method may use all the time that it is given, and its placement is no use without steps. */
static const double ORDERING_SHARE = 0.04;
static const double ORDERING_GRACE_SECONDS = 0.05;

typedef struct {
    const Cluster *cluster;
    PlanOptions options;
    double deadline;
    Placement ideal; /* the method's first answer */
    Plan best;
    bool ideal_reached; /* by steps that were legal, if not within the limits */
    /* The running workloads that kept the last placement tried from being allowed. */
    int *culprits;
    int culprit_count;
    Error *error;
} Search;

static PlaceRequest request_for(const Search *search, const Cluster *cluster)
{
    const PlanOptions *options = &search->options;
    const double reserve = ORDERING_SHARE * fmax(0, search->deadline - clock_now());
    PlaceRequest request = method_request(cluster, options->goal, search->deadline - reserve);
    request.weights = options->weights;
    request.max_moves = options->limits.max_moves;
    request.enough_gpus = max_int(0, options->limits.target_gpus);
    request.one_wave = options->limits.max_waves == 1;
    if (options->limits.max_waves == 0)
        request.max_steps = 0;
    else if (options->limits.max_waves != NO_LIMIT && options->limits.max_parallel > 0)
        request.max_steps =
            (int)fmin(INT_MAX, (double)options->limits.max_waves * options->limits.max_parallel);
    return request;
}

static bool place(const Search *search, const PlaceRequest *request, Placement *placement)
{
    *placement = (Placement){0};
    return method_info(search->options.method)->place(request, placement, search->error);
}

static int count_dropped(const Cluster *cluster, const Slot *at)
{
    int dropped = 0;
    for (int w = 0; w < cluster->workload_count; w++)
        dropped += slot_pending(at[w]) && !slot_pending(cluster->at[w]);
    return dropped;
}

static bool meets_bound(const Search *search)
{
    if (!search->best.at || !search->ideal.has_bound)
        return false;
    const Score score = candidate_score(&search->best);
    return goal_compare(search->options.goal, &score, &search->ideal.bound) <= 0;
}

static bool may_go_on(const Search *search)
{
    return !meets_bound(search) && !clock_passed(search->deadline);
}

/* Blames the head of each chain that ends too late. */
static void blame_late_steps(Search *search, const Schedule *schedule)
{
    for (int s = 0; search->options.limits.max_waves != NO_LIMIT && s < schedule->count; s++) {
        if (schedule->steps[s].wave != search->options.limits.max_waves + 1)
            continue;
        const int cause = schedule->steps[s].waits_for;
        const Step *blamed = &schedule->steps[cause == NO_STEP ? s : cause];
        search->culprits[search->culprit_count++] = blamed->workload;
    }
}

/* Takes the schedule over. */
static bool offer_schedule(Search *search, Schedule *schedule)
{
    Plan plan;
    if (!candidate_from(search->cluster, &search->options, schedule, &plan, search->error))
        return false;
    search->culprit_count = 0;
    if (candidate_allowed(&plan, &search->options)) {
        candidate_keep_better(&search->best, &plan);
    } else {
        blame_late_steps(search, &plan.schedule);
        plan_free(&plan);
    }
    return true;
}

static bool offer_placement(Search *search, const Slot *at, bool allow_downtime)
{
    search->culprit_count = 0;
    if (count_dropped(search->cluster, at))
        return true;
    MigrateRequest request = candidate_request(search->cluster, &search->options, at,
                                               search->deadline + ORDERING_GRACE_SECONDS);
    request.allow_downtime = allow_downtime;
    Migration migration = migrate_plan(&request);
    search->ideal_reached |= migration.reached && at == search->ideal.at;
    for (int i = 0; i < migration.stuck_count; i++)
        search->culprits[search->culprit_count++] = migration.stuck[i];
    const bool offered = !migration.reached || offer_schedule(search, &migration.schedule);
    migrate_free(&migration);
    return offered;
}

static bool offer_request(Search *search, const PlaceRequest *request)
{
    Placement placement;
    const bool offered =
        place(search, request, &placement) &&
        offer_placement(search, placement.at, search->options.limits.allow_downtime);
    free(placement.at);
    return offered;
}

/* Another of the equal optima may be reachable, or need less downtime. */
static bool try_variants(Search *search)
{
    PlaceRequest request = request_for(search, search->cluster);
    const unsigned count =
        min_int(MAX_VARIANTS, 1 + VARIANT_GPUS / max_int(1, search->cluster->gpu_count));
    for (request.variant = 1; request.variant <= count; request.variant++) {
        if ((meets_bound(search) && !search->best.cost.downtime) || clock_passed(search->deadline))
            break;
        if (!offer_request(search, &request))
            return false;
    }
    return true;
}

/* Pins culprits, a few at first and more each round, until what is left can be carried out. */
static bool try_pinning(Search *search, const int *first_culprits, int count, int offset)
{
    Cluster *pinned = cluster_copy(search->cluster);
    const PlaceRequest request = request_for(search, pinned);
    const int *culprits = first_culprits;
    bool solved = true;
    for (int round = 0; solved && round < MAX_PIN_ROUNDS && count && may_go_on(search); round++) {
        const int share = round < MAX_PIN_ROUNDS / 2 ? 1 + count * round / MAX_PIN_ROUNDS : count;
        for (int i = 0; i < share; i++)
            pinned->workloads[culprits[(offset + i) % count]].pinned = true;
        solved = offer_request(search, &request);
        culprits = search->culprits;
        count = search->culprit_count;
    }
    cluster_free(pinned);
    /* A method that cannot honour the pins has simply nothing more to offer. */
    return solved || search->error->kind == ERROR_INPUT;
}

/* Adds the steps to a placement that is one wave away, and moves the cluster on to it. */
static int append_wave(Cluster *state, const Slot *at, Schedule *sequence)
{
    int moves = 0;
    for (int w = 0; w < state->workload_count; w++) {
        if (slot_equal(state->at[w], at[w]))
            continue;
        const bool placed = slot_pending(state->at[w]);
        const Step step = {.action = placed ? ACTION_PLACE : ACTION_MOVE,
                           .workload = w,
                           .from = state->at[w],
                           .to = at[w]};
        ARRAY_PUSH(sequence->steps, sequence->count, sequence->capacity, step);
        state->workloads[w].pinned = placed;
        moves += !placed;
    }
    cluster_apply(state, at);
    return moves;
}

/* The best single wave, again and again: always possible, if short-sighted. */
static bool try_greedy_waves(Search *search)
{
    const PlanOptions *options = &search->options;
    Cluster *state = cluster_copy(search->cluster);
    PlaceRequest request = request_for(search, state);
    request.one_wave = true;
    request.max_steps = options->limits.max_waves != NO_LIMIT && options->limits.max_parallel > 0
                            ? options->limits.max_parallel
                            : NO_LIMIT;
    const int waves = options->limits.max_waves == NO_LIMIT
                          ? MAX_GREEDY_WAVES
                          : min_int(MAX_GREEDY_WAVES, options->limits.max_waves);
    Schedule sequence = {0};
    bool solved = true;
    for (int wave = 0; solved && wave < waves && may_go_on(search); wave++) {
        Placement placement;
        const int before = sequence.count;
        solved = place(search, &request, &placement);
        const int moves = solved ? append_wave(state, placement.at, &sequence) : 0;
        free(placement.at);
        if (sequence.count == before)
            break;
        if (request.max_moves != NO_LIMIT)
            request.max_moves -= moves;
        Schedule packed = {alloc_copy(sequence.steps, sequence.count, sizeof(Step)), sequence.count,
                           sequence.count};
        schedule_pack(&packed, search->cluster, 0);
        solved = offer_schedule(search, &packed);
    }
    schedule_free(&sequence);
    cluster_free(state);
    return solved;
}

/* Their placements are poorer, but one may be reachable where the better ones are not. */
static bool try_heuristics(Search *search)
{
    static const Method methods[] = {METHOD_RULES, METHOD_FIRST_FIT, METHOD_LOAD_BALANCED};
    const PlaceRequest request =
        method_request(search->cluster, search->options.goal, search->deadline);
    bool solved = true;
    for (int i = 0; solved && i < COUNT_OF(methods) && may_go_on(search); i++) {
        Placement placement = {0};
        if (method_info(methods[i])->place(&request, &placement, search->error))
            solved = offer_placement(search, placement.at, search->options.limits.allow_downtime);
        else
            solved = search->error->kind == ERROR_INPUT;
        free(placement.at);
    }
    return solved;
}

static bool try_exploring(Search *search)
{
    if (!may_go_on(search))
        return true;
    Schedule steps = explore_best(search->cluster, search->options.goal, search->deadline);
    return offer_schedule(search, &steps);
}

static bool try_alternatives(Search *search)
{
    const bool exact = method_info(search->options.method)->exact;
    const int count = search->culprit_count;
    int *culprits = alloc_copy(search->culprits, count, sizeof *culprits);
    bool solved = !exact || (try_variants(search) && try_greedy_waves(search));
    const int starts =
        exact ? min_int(3, 1 + VARIANT_GPUS / 4 / max_int(1, search->cluster->gpu_count)) : 1;
    for (int i = 0; solved && i < min_int(starts, count); i++)
        solved = try_pinning(search, culprits, count, i * count / min_int(starts, count));
    free(culprits);
    solved = solved && (!exact || (try_heuristics(search) && try_exploring(search)));
    Schedule nothing = {0};
    return solved && offer_schedule(search, &nothing);
}

static bool downtime_reaches_ideal(const Search *search)
{
    Search trial = *search;
    trial.options.limits.allow_downtime = true;
    trial.best = (Plan){0};
    const bool reached = offer_placement(&trial, search->ideal.at, true) && meets_bound(&trial);
    plan_free(&trial.best);
    return reached;
}

static void explain_shortfall(Search *search)
{
    Plan *plan = &search->best;
    const int dropped = count_dropped(search->cluster, search->ideal.at);
    const char *outcome =
        plan->schedule.count ? "this is the best plan found" : "the cluster is kept as it is";
    Text reason = {0};
    if (dropped) {
        text_addf(&reason, "%s would leave ", method_info(search->options.method)->name);
        text_add_count(&reason, dropped, "running workload");
        text_add(&reason, " without a slot");
    } else if (search->ideal_reached) {
        text_add(&reason, "no way was found to reach the best placement in ");
        text_add_count(&reason, search->options.limits.max_waves, "wave");
    } else {
        text_add(&reason, "no way was found to reach the best placement without downtime");
        plan->downtime_gains = downtime_reaches_ideal(search);
    }
    text_addf(&reason, ", so %s", outcome);
    if (clock_passed(search->deadline))
        text_add(&reason, "; the time limit was reached");
    snprintf(plan->reason, sizeof plan->reason, "%s", text_string(&reason));
    text_free(&reason);
}

static void label(Search *search, bool is_ideal)
{
    Plan *plan = &search->best;
    plan->has_bound = search->ideal.has_bound;
    plan->bound = search->ideal.bound;
    if (search->ideal.status == STATUS_HEURISTIC)
        plan->status = STATUS_HEURISTIC;
    else
        plan->status = meets_bound(search) ? STATUS_OPTIMAL : STATUS_FEASIBLE;
    if (plan->status != STATUS_OPTIMAL && is_ideal)
        snprintf(plan->reason, sizeof plan->reason, "%s", search->ideal.reason);
    else if (plan->status != STATUS_OPTIMAL)
        explain_shortfall(search);
}

bool search_plan(const Cluster *cluster, const PlanOptions *options, double deadline, Plan *plan,
                 Error *error)
{
    Search search = {.cluster = cluster,
                     .options = *options,
                     .deadline = deadline,
                     .culprits = alloc_array(cluster->workload_count, sizeof(int)),
                     .error = error};
    search.options.limits.window = NO_LIMIT;
    const PlaceRequest request = request_for(&search, cluster);
    bool solved = place(&search, &request, &search.ideal) &&
                  offer_placement(&search, search.ideal.at, options->limits.allow_downtime);
    const bool is_ideal = search.best.at != NULL;
    if (solved && !is_ideal)
        solved = try_alternatives(&search);
    else if (solved && search.best.cost.downtime && method_info(options->method)->exact)
        solved = try_variants(&search);
    if (solved && search.ideal.status == STATUS_FEASIBLE && search.ideal.has_bound) {
        /* A solver that was cut short may have ended worse than it began. */
        Schedule nothing = {0};
        solved = offer_schedule(&search, &nothing);
    }
    if (solved)
        label(&search, is_ideal);
    else
        plan_free(&search.best);
    *plan = search.best;
    free(search.ideal.at);
    free(search.culprits);
    return solved;
}
