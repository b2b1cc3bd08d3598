/* The stages that work forwards: they change a legal plan a few steps at a time, and keep what the
 * goal's order of terms likes. They take every rule and limit as it comes, and prove nothing. */
#include "core/plan/stage.h"

#include <limits.h>
#include <math.h>

#include "core/migrate/order.h"
#include "core/migrate/waves.h"
#include "core/plan/changes.h"
#include "core/problem/objective.h"

/* The first plan has this work even if there is no more. */
static const double BUILD_WORK = 20e6;
/* A spell is the work between two looks at the whole plan. */
static const double SPELL_WORK = 3e5;
static const double SPELL_WORK_PER_STEP = 3e4;
/* The search ends after this much work without a gain, times the square of the workloads. */
static const double PATIENCE = 3e4;

/* After so many spells without a gain, it goes back to the best draft. */
enum { SPELLS_ADRIFT = 4, GATHERING_CYCLE = 32 };
static const double GATHERING_SLACK = 0.5;
enum { WORK_PER_PICK = 300, MOST_PICKS = 32 };

/* One greedy pass over all that a change applies to. */
typedef struct {
    int depth;
    bool waits;       /* longer than the plan does already */
    bool last_resort; /* it stops workloads, and buys nodes */
} Pass;

static const Pass PASSES[] = {
    {0, false, false}, {1, false, false}, {2, false, false}, {2, true, false}, {2, true, true}};

static bool ranks_before(const Objective *objective, Term a, Term b)
{
    return objective_index(objective, a) < objective_index(objective, b);
}

static void set_tactics(Changer *changer, ChangeKind kind, Pass pass)
{
    const Problem *problem = changer->draft->problem;
    const bool wastage_counts =
        kind == CHANGE_UNWASTE || ranks_before(&problem->objective, TERM_WASTAGE, TERM_MOVED);
    changer->depth = pass.depth;
    changer->mover.tactics = (Tactics){
        .last_tier = kind == CHANGE_EMPTY_GPU    ? TIER_GPU_IN_USE
                     : kind == CHANGE_EMPTY_NODE ? TIER_NODE_IN_USE
                     : pass.last_resort          ? TIER_FOR_SALE
                                                 : TIER_EMPTY_NODE,
        .tier_cost = changer->packs ? 64 : 12,
        .waste_cost = wastage_counts ? 24 : 4,
        .wave_cost =
            problem->limits.max_waves == NO_LIMIT && problem->limits.window == NO_LIMIT ? 2 : 8,
        .breadth = 96,
        .horizon = pass.waits ? problem->limits.wait : draft_waited(changer->draft),
        .may_stop = pass.last_resort,
        .may_drop = true};
}

static bool adds_nothing(const Changer *changer, const Pass *pass)
{
    const Problem *problem = changer->draft->problem;
    return pass->last_resort
               ? !problem->limits.allow_downtime && !objective_has(&changer->order, TERM_PURCHASE)
               : pass->waits && !objective_has(&changer->order, TERM_WAITED);
}

/* Tries a change on every GPU or node that it suits, the lightest first. */
static void sweep_places(Changer *changer, ChangeKind kind, Pass pass, Work work)
{
    const Cluster *cluster = changer->draft->cluster;
    const int all = kind == CHANGE_EMPTY_GPU ? cluster->gpu_count : cluster->node_count;
    AUTO_FREE Keyed *places = alloc_array(all, sizeof *places);
    int count = 0;
    for (int i = 0; i < all; i++) {
        const int load = changer_load_of(changer, kind, i);
        if (load < INT_MAX)
            places[count++] = (Keyed){kind == CHANGE_EMPTY_NODE
                                          ? load / fmax(1e-9, cluster_node_cost(&cluster->nodes[i]))
                                          : load,
                                      i};
    }
    sort_keyed(places, count);
    for (int i = 0, misses = 0; i < count && misses < 32 + count / 8 && !work_is_spent(work); i++) {
        set_tactics(changer, kind, pass);
        misses = changer_try(changer, kind, places[i].index) ? 0 : misses + 1;
    }
}

static bool is_as_urgent(const Cluster *cluster, int a, int b)
{
    return slot_pending(cluster->at[a]) == slot_pending(cluster->at[b]) &&
           (!slot_pending(cluster->at[a]) ||
            cluster_priority(cluster, a) == cluster_priority(cluster, b));
}

/* Serves the most important needs by every means before it turns to the next. */
static void sweep_needs(Changer *changer, Work work)
{
    const Cluster *cluster = changer->draft->cluster;
    const int *needs = changer->needs;
    for (int first = 0, end = 0; first < changer->need_count; first = end) {
        while (end < changer->need_count && is_as_urgent(cluster, needs[first], needs[end]))
            end++;
        for (const Pass *pass = PASSES; pass < PASSES + COUNT_OF(PASSES); pass++) {
            bool unmet = false;
            for (int i = first;
                 i < end && !adds_nothing(changer, pass) && (!pass->depth || !work_is_spent(work));
                 i++) {
                set_tactics(changer, CHANGE_SERVE, *pass);
                changer_try(changer, CHANGE_SERVE, needs[i]);
                unmet |= changer_is_unmet(changer, needs[i]);
            }
            if (unmet && pass->depth == 2 && !pass->last_resort) {
                changer_list_unmet(changer);
                sweep_places(changer, CHANGE_REPARTITION, *pass, work_share(work, 0.25));
            }
        }
    }
    changer_list_unmet(changer);
}

static void sweep(Changer *changer, Work work)
{
    const Objective *order = &changer->order;
    sweep_needs(changer, work_share(work, changer->packs ? 0.5 : 1));
    for (const Pass *pass = PASSES; changer->packs && pass < PASSES + COUNT_OF(PASSES); pass++) {
        if (adds_nothing(changer, pass) ||
            (pass->waits && !ranks_before(order, TERM_GPUS, TERM_WAITED)))
            continue;
        sweep_places(changer,
                     objective_has(order, TERM_NODE_COST) ? CHANGE_EMPTY_NODE : CHANGE_EMPTY_GPU,
                     *pass, work);
    }
    /* Last first, so that a step that has lost its purpose goes before those that made way for it.
     */
    set_tactics(changer, CHANGE_REDO, PASSES[0]);
    for (int s = changer->draft->timeline.schedule.count; s-- > 0 && !work_is_spent(work);)
        changer_try(changer, CHANGE_REDO, s);
}

/* How much of the work a kind of change deserves, by the first term that misses the bound. */
static double weight_of(const Changer *changer, ChangeKind kind, Term open)
{
    const Objective *order = &changer->order;
    const int *of = changer->score.of;
    const bool needs = open >= TERM_PRIORITY || open == TERM_PENDING || open == TERM_STRANDED ||
                       open == TERM_UNRESIZED || open == TERM_CROWDING;
    switch (kind) {
    case CHANGE_SERVE:
        return !changer->unmet_count ? 0 : needs ? 4 : 0.5;
    case CHANGE_EMPTY_GPU:
        return open == TERM_GPUS ? 4 : changer->packs ? 1 : 0.25;
    case CHANGE_EMPTY_NODE:
        return open == TERM_NODE_COST || open == TERM_PURCHASE
                   ? 4
                   : of[TERM_PURCHASE] || objective_has(order, TERM_NODE_COST);
    case CHANGE_REPARTITION:
        return !objective_has(order, TERM_REPARTITIONS) ? 0 : needs ? 1 : 0.2;
    case CHANGE_UNWASTE:
        return open == TERM_WASTAGE ? 4 : ranks_before(order, TERM_WASTAGE, TERM_MOVED) ? 1 : 0.2;
    case CHANGE_SHIFT:
        return changer->gathers ? 8 : 0;
    case CHANGE_WAIT_LESS:
        return !of[TERM_WAITED] ? 0 : open == TERM_WAITED ? 4 : 0.5;
    default:
        return !changer->draft->timeline.waves ? 0
               : kind == CHANGE_REDO           ? 4
               : changer->open == TERM_STAGING ? 8
                                               : 3;
    }
}

static int pick_running(Changer *changer, bool wasteful)
{
    const Draft *draft = changer->draft;
    for (int tries = 0; tries < MOST_PICKS && draft->cluster->workload_count; tries++) {
        const int w = rng_below(&changer->mover.rng, draft->cluster->workload_count);
        const Slot at = draft->at[w];
        if (!slot_pending(at) && mover_may_leave(&changer->mover, w) &&
            (!wasteful ||
             wastage_total(model_wastage(cluster_model(draft->cluster, at.gpu),
                                         cluster_profile_at(draft->cluster, w, at), at.start))))
            return w;
    }
    return NO_WORKLOAD;
}

/* Negative if none was found. */
static int pick_subject(Changer *changer, ChangeKind kind)
{
    const Timeline *timeline = &changer->draft->timeline;
    if (kind == CHANGE_SERVE)
        return changer_pick_unmet(changer);
    if (kind == CHANGE_UNWASTE || kind == CHANGE_SHIFT)
        return pick_running(changer, kind == CHANGE_UNWASTE);
    if (kind < CHANGE_REDIRECT)
        return kind == CHANGE_WAIT_LESS ? 0 : changer_pick_light(changer, kind);
    const bool staged = changer->score.of[TERM_STAGING] && !rng_below(&changer->mover.rng, 4);
    for (int tries = 0; tries < MOST_PICKS; tries++) {
        const int step = rng_below(&changer->mover.rng, timeline->schedule.count);
        const int workload = timeline->schedule.steps[step].workload;
        if (!timeline->links[step].dropped &&
            (!staged || tries > MOST_PICKS - 8 ||
             (workload != NO_WORKLOAD && timeline_last_of(timeline, workload) != step)))
            return step;
    }
    return NO_STEP;
}

static void try_at_random(Changer *changer, ChangeKind kind)
{
    static const int depths[] = {0, 1, 1, 1, 2, 2, 2, 3};
    Rng *rng = &changer->mover.rng;
    Tactics *tactics = &changer->mover.tactics;
    const int subject = pick_subject(changer, kind);
    work_add(changer->draft->work, WORK_PER_PICK);
    if (subject < 0)
        return;
    set_tactics(
        changer, kind,
        (Pass){depths[rng_below(rng, COUNT_OF(depths))], !rng_below(rng, 4), !rng_below(rng, 4)});
    tactics->horizon = fmax(draft_waited(changer->draft), tactics->horizon * 2 * rng_fraction(rng));
    tactics->noise = 4 << rng_below(rng, 5);
    tactics->breadth = 8 << rng_below(rng, 4);
    if (changer->packs && !rng_below(rng, kind >= CHANGE_UNWASTE ? 2 : 6))
        tactics->last_tier = rng_below(rng, TIER_FOR_SALE);
    changer_try(changer, kind, subject);
}

/* Tries changes at random, each kind for its share of the work. What may get worse falls to nothing
 * by the end. */
static void run_spell(Changer *changer, const Score *bound, double slack, Work work,
                      double spent[CHANGE_COUNT])
{
    const Objective *objective = &changer->aims;
    const double length = work_left(work);
    double weights[CHANGE_COUNT];
    for (int tries = 0;
         !work_is_spent(work) && objective_compare(objective, &changer->score, bound) > 0;
         tries++) {
        changer->open =
            objective->terms[objective_first_difference(objective, &changer->score, bound)];
        ChangeKind next = CHANGE_EMPTY_GPU;
        for (ChangeKind kind = CHANGE_COUNT; kind-- > 0;)
            weights[kind] = tries % 16 ? weights[kind] : weight_of(changer, kind, changer->open);
        for (ChangeKind kind = 0; kind < CHANGE_COUNT; kind++)
            next = weights[kind] > 0 && spent[kind] < spent[next] ? kind : next;
        for (ChangeKind kind = 0; kind < CHANGE_COUNT; kind++)
            spent[kind] = fmax(spent[kind], spent[next]);
        const double began = work.meter->done;
        changer->slack = slack * (work_left(work) / length - 0.25);
        try_at_random(changer, next);
        spent[next] += (work.meter->done - began) / weights[next];
        if (tries % (16 + changer->need_count / 4) == 0)
            changer_list_unmet(changer);
    }
    changer->slack = 0;
}

/* The steps of the best draft so far. */
typedef struct {
    Schedule steps;
    Score score;
} Kept;

/* The slack for a spell. Where a firm term is stuck, most spells gather free slices, one on top of
 * another, and the last ones of each cycle tidy up after them. */
static double choose_spell(Changer *changer, int open, int idle)
{
    static const double slacks[] = {0, 0.3, 0.8, 0.15, 0.5, 1.5};
    const int turn = open < changer->firm ? idle % GATHERING_CYCLE : idle;
    changer->gathers = open < changer->firm && turn > 1 && turn < GATHERING_CYCLE - 2;
    return changer->gathers ? GATHERING_SLACK
                            : slacks[turn % COUNT_OF(slacks)] *
                                  (changer->aims.terms[open] == TERM_STAGING ? 2 : 1);
}

/* Runs spells until the bound is met or they have long gained nothing. Returns false if the work
 * ran out before that. */
static bool improve(Changer *changer, const Score *bound, double patience, Work work, Kept *kept)
{
    const Objective *aims = &changer->aims;
    const double began = work.meter->done;
    double gained_at = began;
    double spent[CHANGE_COUNT] = {0};
    for (int idle = 0; objective_compare(aims, &kept->score, bound) > 0 &&
                       work.meter->done - gained_at < gained_at - began + patience;) {
        if (work_is_spent(work))
            return false;
        const int open = objective_first_difference(aims, &kept->score, bound);
        const double length =
            SPELL_WORK + SPELL_WORK_PER_STEP *
                             (kept->steps.count + changer->draft->cluster->workload_count / 16.0);
        run_spell(changer, bound, choose_spell(changer, open, idle), work_at_most(work, length),
                  spent);
        const bool gains = objective_compare(aims, &changer->score, &kept->score) < 0;
        gained_at = gains ? work.meter->done : gained_at;
        idle = gains && objective_first_difference(aims, &changer->score, &kept->score) <= open
                   ? 0
                   : idle + 1;
        AUTO(schedule_free) Schedule steps = draft_schedule(changer->draft);
        if (objective_compare(&changer->order, &changer->score, &kept->score) <= 0) {
            schedule_free(&kept->steps);
            *kept = (Kept){schedule_copy(&steps), changer->score};
        }
        const int cycle = open < changer->firm ? GATHERING_CYCLE : SPELLS_ADRIFT;
        changer_load(changer, idle % cycle ? &steps : &kept->steps);
    }
    return true;
}

/* Offers the steps as they are, and as the orderer would have them, which may save staging. */
static bool offer(Search *search, Schedule *steps, Work work, Error *error)
{
    const Problem *problem = search->problem;
    waves_keep(steps, problem->cluster, NULL);
    if (!best_offer(search->best, steps, work, error))
        return false;
    const Plan *best = &search->best->plan;
    if (!search->best->kept)
        return true;
    const bool stages = best->cost.staging_moves || best->cost.downtime;
    const Work tidying =
        work_with_floor(work_of(work, 0), 1000.0 * problem->cluster->workload_count);
    AUTO(migrate_free) Migration fitted = order_steps(problem, steps, false, tidying);
    MigrateRequest request = migrate_request(problem, best->at, tidying);
    request.interchangeable = !problem->has_rules;
    AUTO(migrate_free) Migration direct = stages ? order_placement(&request, NULL) : (Migration){0};
    return (!fitted.reached || best_offer(search->best, &fitted.schedule, work, error)) &&
           (!direct.reached || best_offer(search->best, &direct.schedule, work, error));
}

static bool run(Search *search, const Schedule *start, bool sweeps, bool improves, Work work,
                Error *error)
{
    if (!search->problem->cluster->gpu_count)
        return true;
    AUTO(changer_free) Changer changer = changer_new(search->problem, work);
    changer.mover.rng.state = (uint64_t)search->round;
    /* A plan that meets the bound can still do with less downtime and staging. */
    const bool only_ties = search_meets_bound(search);
    changer.aims = only_ties ? objective_with_ties(&search->problem->objective, TERM_STAGING)
                             : search->problem->objective;
    changer_load(&changer, start);
    if (sweeps && !only_ties)
        sweep(&changer, work);
    const double workloads = search->problem->cluster->workload_count;
    const double patience = PATIENCE * workloads * workloads * (only_ties ? 3 : 1);
    Kept kept = {draft_schedule(changer.draft), changer.score};
    search->unfinished = improves &&
                         !improve(&changer, &search->found.bound, patience, work, &kept) &&
                         !(only_ties && search->round);
    const bool offered = offer(search, &kept.steps, work, error);
    schedule_free(&kept.steps);
    return offered;
}

bool stage_build(Search *search, Work work, Error *error)
{
    return run(search, &(Schedule){0}, true, false, work_with_floor(work, BUILD_WORK), error);
}

bool stage_repair(Search *search, Work work, Error *error)
{
    AUTO(schedule_free) Schedule start = search->to_repair;
    search->to_repair = (Schedule){0};
    /* Otherwise the later stages nearly always prove a plan sooner. */
    const bool brief = !search->round && !search_is_hard(search);
    const bool solved = run(search, &start, true, !brief, work, error);
    search->unfinished = false;
    return solved;
}

bool stage_improve(Search *search, Work work, Error *error)
{
    const bool is_first = !search->best->plan.schedule.count && !search->round;
    return run(search, &search->best->plan.schedule, !search->round, true,
               is_first ? work_with_floor(work, BUILD_WORK) : work, error);
}
