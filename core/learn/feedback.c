#include "core/learn/feedback.h"

#include "core/learn/uniform.h"
#include "core/model/headroom.h"
#include "core/model/misfit.h"

/* The best result that the solver finds from some position. Release it with plan_free. */
typedef struct {
    Plan plan;   /* zeroed if the solver failed: the lesson goes on without feedback */
    Score score; /* with moves counted from the lesson's start */
} BestResult;

void feedback_add_slot(const Cluster *cluster, Slot slot, Text *out)
{
    cluster_add_gpu_name(cluster, slot.gpu, out);
    text_addf(out, ", start %d", slot.start);
}

Term feedback_first_difference(const Lesson *lesson, const Score *a, const Score *b)
{
    const Objective *order = &lesson->problem.objective;
    int i = 0;
    while (i + 1 < order->count && a->of[order->terms[i]] == b->of[order->terms[i]])
        i++;
    return order->terms[i];
}

void feedback_add_contrast(Term term, const Score *a, const char *between, const Score *b,
                           Text *out)
{
    if (term == TERM_WAITED) {
        text_addf(out, "a wait of %s", duration_text(a->of[term]).text);
        text_add(out, between);
        duration_add(out, b->of[term]);
    } else {
        term_add_value(term, a->of[term], out);
        text_addf(out, "%s%d", between, b->of[term]);
    }
    text_add_char(out, '.');
}

/* The position after the first `count` steps. The caller frees its cluster and steps. */
static Attempt position_after(const Attempt *attempt, int count)
{
    Attempt position = {attempt->lesson, cluster_copy(attempt->cluster),
                        .steps = schedule_copy(&attempt->steps)};
    attempt_keep_steps(&position, count);
    return position;
}

/* Frees the position. */
static BestResult best_from(Attempt *position)
{
    const Lesson *lesson = position->lesson;
    Cluster *cluster = position->cluster;
    bool work_left = lesson->problem.goal != GOAL_ROLL;
    for (int n = 0; lesson->problem.goal == GOAL_ROLL && n < cluster->node_count; n++) {
        cluster->nodes[n].maintain = !schedule_maintains(&position->steps, n);
        work_left |= cluster->nodes[n].maintain;
    }
    BestResult result = {0};
    Error error;
    if (work_left && lesson_plan(lesson, cluster, lesson->problem.goal, &result.plan, &error)) {
        const Schedule *onward = &result.plan.schedule;
        for (int s = 0; s < onward->count; s++)
            attempt_copy_step(cluster, onward, &onward->steps[s], &position->steps);
        result.score = lesson_score(lesson, &position->steps);
    }
    schedule_free(&position->steps);
    cluster_free(cluster);
    return result;
}

static BestResult best_onward(const Attempt *attempt)
{
    Attempt position = position_after(attempt, attempt->steps.count);
    return best_from(&position);
}

/* The best result if every workload that the learner has moved stays where it is. Without `after`,
 * the last step is undone first, and its workload may move. Where nodes must be emptied, any may
 * move again. */
static BestResult best_result_keeping_moves(const Attempt *attempt, bool after)
{
    const Step *last = &attempt->steps.steps[attempt->steps.count - 1];
    Attempt position = position_after(attempt, attempt->steps.count - !after);
    Cluster *cluster = position.cluster;
    for (int w = 0; !lesson_has_node_steps(attempt->lesson) && w < cluster->workload_count; w++)
        cluster->workloads[w].pinned |=
            (after || w != last->workload) &&
            !slot_equal(cluster->at[w], attempt->lesson->cluster->at[w]);
    return best_from(&position);
}

/* A slot that is poor as a final place may still be good for staging. */
static bool is_useful_staging(const Attempt *attempt)
{
    const Lesson *lesson = attempt->lesson;
    BestResult onward = best_onward(attempt);
    const bool on_course =
        onward.plan.at && lesson_compare(lesson, &onward.score, &lesson->best) <= 0 &&
        attempt->steps.count + onward.plan.schedule.count <= lesson->solution.schedule.count;
    plan_free(&onward.plan);
    return on_course;
}

static bool lacks_slot(const Cluster *cluster, const Slot *at, int workload)
{
    return slot_pending(at[workload]) ? !slot_gone(at[workload])
                                      : cluster->gpus[at[workload].gpu].drained;
}

static void explain_left_over(const Cluster *cluster, const Slot *before, const Slot *after,
                              Text *say)
{
    int unplaced = NO_WORKLOAD;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (lacks_slot(cluster, after, w) &&
            (unplaced == NO_WORKLOAD || lacks_slot(cluster, before, unplaced)))
            unplaced = w;
    }
    text_addf(say, "%s ends up without a slot", cluster->workloads[unplaced].name);
    AUTO(board_free) Board board = board_new(cluster, after);
    const Misfit misfit = misfit_find(&board, unplaced);
    if (misfit.kind == MISFIT_MEDIA) {
        text_add(say, ": the only slices left are on a GPU whose media engines are taken");
    } else if (misfit.gpu != NO_GPU && cluster_profile(cluster, unplaced, misfit.gpu)->memory > 1) {
        text_add(say, ": ");
        board_explain(&board, unplaced, slot_at(misfit.gpu, 0), refusal_of(REFUSAL_START), say);
    }
    text_add_char(say, '.');
}

/* False if the instance itself wastes nothing. */
static bool explain_waste(const Cluster *cluster, const Step *step, Text *say)
{
    const GpuModel *model = cluster_model(cluster, step->to.gpu);
    const Profile *profile = cluster_profile_at(cluster, step->workload, step->to);
    const int lost_compute = model_wastage(model, profile, step->to.start).compute;
    const SliceMask lost_memory = model_lost_memory(model, profile, step->to.start);
    if (lost_compute)
        text_addf(say, " A %s at %d covers %d compute slices and can use only %d.", profile->name,
                  step->to.start, profile->compute + lost_compute, profile->compute);
    else if (lost_memory)
        text_addf(say, " A %s at %d cuts off memory slice %d, which has no compute slice.",
                  profile->name, step->to.start, slice_first(lost_memory));
    return lost_compute || lost_memory;
}

static void explain_loss(const Attempt *attempt, const BestResult *before, const BestResult *after,
                         Text *say)
{
    const Cluster *cluster = attempt->cluster;
    const Step *step = &attempt->steps.steps[attempt->steps.count - 1];
    const Term term = feedback_first_difference(attempt->lesson, &before->score, &after->score);
    if (step->action == ACTION_WAIT || lesson_has_node_steps(attempt->lesson)) {
        text_add(say, "Legal, but the best end from here has ");
        feedback_add_contrast(term, &after->score, " instead of ", &before->score, say);
        return;
    }
    text_addf(say, "Legal, but if %s stays there, ", cluster->workloads[step->workload].name);
    if (term == TERM_STRANDED || term == TERM_PENDING || term >= TERM_PRIORITY) {
        explain_left_over(cluster, before->plan.at, after->plan.at, say);
        explain_waste(cluster, step, say);
        return;
    }
    text_add(say, "you end with ");
    feedback_add_contrast(term, &after->score, " instead of ", &before->score, say);
    if (term == TERM_GPUS)
        text_add(say, " A GPU counts as used for even one workload.");
    else if (term == TERM_MOVED)
        text_add(say, " Each slice moved is memory to load again.");
    else if (term == TERM_WASTAGE && !explain_waste(cluster, step, say))
        text_add(say, " Another workload needs those slices to waste nothing.");
}

bool feedback_explain_poor_move(const Attempt *attempt, Text *say)
{
    if (lesson_is_solution_prefix(attempt->lesson, &attempt->steps))
        return false;
    BestResult before = best_result_keeping_moves(attempt, false);
    BestResult after = best_result_keeping_moves(attempt, true);
    const bool poor = before.plan.at && after.plan.at &&
                      lesson_compare(attempt->lesson, &after.score, &before.score) > 0 &&
                      !is_useful_staging(attempt);
    if (poor)
        explain_loss(attempt, &before, &after, say);
    plan_free(&before.plan);
    plan_free(&after.plan);
    return poor;
}

static void suggest_step(const Cluster *cluster, const Schedule *steps, int index, Text *say)
{
    const Step *step = &steps->steps[index];
    if (step_is_of_node(step)) {
        text_addf(say, "Now %s %s", schedule_action_name(step->action),
                  cluster->nodes[step->node].name);
        if (step->action == ACTION_REPARTITION)
            text_addf(say, " for %s", uniform_profile(cluster, steps, step)->name);
        text_add_char(say, '.');
        return;
    }
    if (step->action == ACTION_WAIT) {
        text_addf(say, "Wait for %s.", cluster->workloads[step->workload].name);
        return;
    }
    text_addf(say, "Try %s on ", cluster->workloads[step->workload].name);
    feedback_add_slot(cluster, step->to, say);
    text_add(say, step->staging ? ", just for now." : ".");
}

void feedback_suggest_move(const Attempt *attempt, Text *say)
{
    const Lesson *lesson = attempt->lesson;
    if (lesson_is_solution_prefix(attempt->lesson, &attempt->steps)) {
        suggest_step(attempt->cluster, &lesson->solution.schedule, attempt->steps.count, say);
        return;
    }
    BestResult onward = best_onward(attempt);
    if (onward.plan.at && onward.plan.schedule.count && lesson_met(lesson, &onward.score))
        suggest_step(attempt->cluster, &onward.plan.schedule, 0, say);
    else
        text_add(say, "An earlier move is in the way of the goal. Undo it, and ask again.");
    plan_free(&onward.plan);
}
