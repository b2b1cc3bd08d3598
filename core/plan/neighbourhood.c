/* Plans a few nodes again with the exact model, while the rest of the best plan stands. */
#include "core/plan/stage.h"

#include "core/migrate/order.h"
#include "core/migrate/waves.h"
#include "core/place/exact/exact.h"
#include "core/plan/changes.h"

enum { FEWEST_GPUS = 8, MOST_GPUS = 32, MOST_SOLVES = 3, MOST_MISSES = 60 };
static const double WORK_PER_NEIGHBOURHOOD = 25e6;

/* By node. The caller frees them. */
static bool *choose_nodes(const Cluster *cluster, Rng *rng)
{
    bool *chosen = alloc_array(cluster->node_count, sizeof *chosen);
    int gpus = cluster->gpu_count <= SMALL_GPUS
                   ? 1 + rng_below(rng, cluster->gpu_count / 2 + 1)
                   : FEWEST_GPUS + rng_below(rng, MOST_GPUS - FEWEST_GPUS + 1);
    while (gpus > 0) {
        const int node = rng_below(rng, cluster->node_count);
        chosen[node] = true;
        gpus -= max_int(1, cluster->nodes[node].gpu_count);
    }
    return chosen;
}

static bool is_chosen(const Cluster *cluster, const bool *nodes, Slot slot)
{
    return !slot_pending(slot) && nodes[cluster->gpus[slot.gpu].node];
}

/* What is left to do once the draft's steps are done, for the workloads that it has set free. */
static Problem problem_after(const Draft *draft, const Cluster *after, const bool *nodes)
{
    const Problem *whole = draft->problem;
    Limits limits = limits_unrestricted(&whole->limits);
    if (whole->limits.max_moves != NO_LIMIT)
        limits.max_moves = whole->limits.max_moves - draft->running.score.of[TERM_MOVES];
    Problem problem = problem_new(after, whole->goal, &limits);
    for (int w = 0; w < after->workload_count; w++)
        problem.movable[w] = whole->movable[w] &&
                             (slot_waiting(after->at[w]) || is_chosen(after, nodes, after->at[w]));
    for (const DraftChange *change = draft->changes;
         change != END_OF(draft->changes, draft->change_count); change++) {
        for (int s = change->first;
             s < change->first + change->count && !step_is_of_node(draft_step(draft, s)); s++)
            problem.movable[draft_step(draft, s)->workload] =
                whole->movable[draft_step(draft, s)->workload];
    }
    for (int n = 0; n < after->node_count; n++)
        problem.keeps_layout[n] = whole->keeps_layout[n] || !nodes[n];
    return problem;
}

/* Appends the model's steps for the problem, solving again with the rules that they break. */
static bool add_solution(const Problem *problem, Work work, Schedule *steps, Error *error)
{
    AUTO(detail_free) Detail detail = detail_new(problem->cluster);
    AUTO(migrate_free) Migration migration = {0};
    for (int i = 0; i < MOST_SOLVES && !work_is_spent(work) &&
                    (!i || migrate_add_detail(&migration, problem->cluster, &detail));
         i++) {
        const PlaceRequest request = {problem, work, .detail = detail_to_solve_with(&detail)};
        Placement placement;
        if (!exact_place(&request, &placement, error))
            return false;
        AUTO_FREE Slot *at = placement.at;
        if (!at)
            break;
        MigrateRequest order = migrate_request(problem, at, work_with_floor(work, 2e6));
        order.interchangeable = true;
        order.detail = request.detail;
        migrate_free(&migration);
        migration = order_placement(&order, NULL);
        if (!migration.stuck_count)
            break;
    }
    const int waves = schedule_waves(steps);
    for (int s = 0; s < migration.schedule.count; s++) {
        const Step *step = &migration.schedule.steps[s];
        Step *added = step_is_of_node(step)
                          ? schedule_add_node(steps, problem->cluster, step->node,
                                              &migration.schedule.layouts[step->layout])
                          : schedule_add(steps, step->workload, step->from, step->to,
                                         step->action == ACTION_START);
        added->wave = waves + step->wave;
    }
    return true;
}

static bool try_neighbourhood(Search *search, Changer *changer, Work work, Error *error)
{
    Draft *draft = changer->draft;
    const Cluster *cluster = draft->cluster;
    AUTO_FREE bool *nodes = choose_nodes(cluster, &changer->mover.rng);
    changer_load(changer, &search->best->plan.schedule);
    for (int s = 0; s < draft->timeline.schedule.count; s++) {
        const Step *step = draft_step(draft, s);
        if (step->action != ACTION_REMOVE &&
            (is_chosen(cluster, nodes, step->from) || is_chosen(cluster, nodes, step->to)))
            draft_drop(draft, s);
    }
    relocate_stopped(&changer->mover);
    Plan rest = {.at = draft->at, .schedule = draft_schedule(draft)};
    AUTO_CLUSTER Cluster *after = cluster_copy(cluster);
    plan_apply(&rest, after);
    AUTO(problem_free) Problem problem = problem_after(draft, after, nodes);
    bool solved =
        add_solution(&problem, work_at_most(work, WORK_PER_NEIGHBOURHOOD), &rest.schedule, error);
    changer_load(changer, &rest.schedule);
    schedule_free(&rest.schedule);
    search->best->kept = false;
    if (solved && objective_compare(&search->problem->objective, &changer->score,
                                    &search->best->plan.score) < 0) {
        AUTO(schedule_free) Schedule steps = draft_schedule(draft);
        waves_keep(&steps, cluster, NULL);
        solved = best_offer(search->best, &steps, work, error);
    }
    return solved;
}

bool stage_neighbourhoods(Search *search, Work work, Error *error)
{
    AUTO(changer_free) Changer changer = changer_new(search->problem, work);
    changer.mover.rng.state = (uint64_t)search->round;
    for (int misses = 0; misses < MOST_MISSES && !search_meets_bound(search) &&
                         !(search->unfinished = work_is_spent(work));) {
        if (!try_neighbourhood(search, &changer, work, error))
            return false;
        misses = search->best->kept ? 0 : misses + 1;
    }
    return true;
}
