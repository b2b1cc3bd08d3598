#include "core/learn/feedback.h"

#include "core/model/headroom.h"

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

Term feedback_first_difference(Goal goal, const Score *a, const Score *b)
{
    const Objective *order = &goal_info(goal)->objective;
    int i = 0;
    while (i + 1 < order->count && a->of[order->terms[i]] == b->of[order->terms[i]])
        i++;
    return order->terms[i];
}

static BestResult best_result(const Lesson *lesson, const Cluster *position)
{
    BestResult result = {0};
    Error error;
    if (lesson_plan(position, lesson->goal, &result.plan, &error))
        result.score = lesson_score(lesson, result.plan.at);
    return result;
}

/* The best result if every workload that the learner has moved stays where it is. Without `after`,
 * the last step is undone first, and its workload may move. */
static BestResult best_result_keeping_moves(const Attempt *attempt, bool after)
{
    const Step *last = &attempt->steps.steps[attempt->steps.count - 1];
    Cluster *position = cluster_copy(attempt->cluster);
    for (int w = 0; w < position->workload_count; w++)
        position->workloads[w].pinned |=
            !slot_equal(position->at[w], attempt->lesson->cluster->at[w]);
    if (!after) {
        position->at[last->workload] = last->from;
        position->workloads[last->workload].pinned = false;
    }
    const BestResult result = best_result(attempt->lesson, position);
    cluster_free(position);
    return result;
}

/* A slot that is poor as a final place may still be good for staging. */
static bool is_useful_staging(const Attempt *attempt)
{
    const Lesson *lesson = attempt->lesson;
    BestResult onward = best_result(lesson, attempt->cluster);
    const bool on_course =
        onward.plan.at && goal_compare(lesson->goal, &onward.score, &lesson->best) <= 0 &&
        attempt->steps.count + onward.plan.schedule.count <= lesson->solution.schedule.count;
    plan_free(&onward.plan);
    return on_course;
}

static bool lacks_slot(const Cluster *cluster, const Slot *at, int workload)
{
    return slot_pending(at[workload]) || cluster->gpus[at[workload].gpu].drained;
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
    Board board = board_new(cluster, after);
    const Misfit misfit = headroom_misfit(&board, unplaced);
    if (misfit.kind == MISFIT_MEDIA) {
        text_add(say, ": the only slices left are on a GPU whose media engines are taken");
    } else if (misfit.gpu != NO_GPU && cluster_profile(cluster, unplaced, misfit.gpu)->memory > 1) {
        text_add(say, ": ");
        board_explain(&board, unplaced, slot_at(misfit.gpu, 0),
                      (Refusal){REFUSAL_START, NO_WORKLOAD}, say);
    }
    board_free(&board);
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
    const Term term =
        feedback_first_difference(attempt->lesson->goal, &before->score, &after->score);
    text_addf(say, "Legal, but if %s stays there, ", cluster->workloads[step->workload].name);
    if (term == TERM_STRANDED || term == TERM_PENDING) {
        explain_left_over(cluster, before->plan.at, after->plan.at, say);
        explain_waste(cluster, step, say);
        return;
    }
    text_add(say, "you end with ");
    term_add_value(term, after->score.of[term], say);
    text_addf(say, " instead of %d.", before->score.of[term]);
    if (term == TERM_GPUS)
        text_add(say, " A GPU counts as used for even one workload.");
    else if (term == TERM_MOVED)
        text_add(say, " Each slice moved is memory to load again.");
    else if (!explain_waste(cluster, step, say))
        text_add(say, " Another workload needs those slices to waste nothing.");
}

bool feedback_explain_poor_move(const Attempt *attempt, Text *say)
{
    if (lesson_is_solution_prefix(attempt->lesson, &attempt->steps))
        return false;
    BestResult before = best_result_keeping_moves(attempt, false);
    BestResult after = best_result_keeping_moves(attempt, true);
    const bool poor = before.plan.at && after.plan.at &&
                      goal_compare(attempt->lesson->goal, &after.score, &before.score) > 0 &&
                      !is_useful_staging(attempt);
    if (poor)
        explain_loss(attempt, &before, &after, say);
    plan_free(&before.plan);
    plan_free(&after.plan);
    return poor;
}

static void suggest_step(const Cluster *cluster, const Step *step, Text *say)
{
    text_addf(say, "Try %s on ", cluster->workloads[step->workload].name);
    feedback_add_slot(cluster, step->to, say);
    text_add(say, step->staging ? ", just for now." : ".");
}

void feedback_suggest_move(const Attempt *attempt, Text *say)
{
    const Lesson *lesson = attempt->lesson;
    if (lesson_is_solution_prefix(attempt->lesson, &attempt->steps)) {
        suggest_step(attempt->cluster, &lesson->solution.schedule.steps[attempt->steps.count], say);
        return;
    }
    BestResult onward = best_result(lesson, attempt->cluster);
    if (onward.plan.at && lesson_met(lesson, onward.plan.at))
        suggest_step(attempt->cluster, &onward.plan.schedule.steps[0], say);
    else
        text_add(say, "An earlier move is in the way of the goal. Undo it, and ask again.");
    plan_free(&onward.plan);
}
