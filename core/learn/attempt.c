#include "core/learn/attempt.h"

#include "core/learn/feedback.h"
#include "core/learn/uniform.h"

Attempt attempt_new(const Lesson *lesson)
{
    Attempt attempt = {.lesson = lesson, .cluster = cluster_copy(lesson->cluster)};
    attempt_restart(&attempt);
    return attempt;
}

void attempt_free(Attempt *attempt)
{
    cluster_free(attempt->cluster);
    schedule_free(&attempt->steps);
    *attempt = (Attempt){0};
}

/* Why the lesson itself forbids the move, as text to follow the workload's name. NULL if not. */
static const char *why_forbidden(const Attempt *attempt, int workload, Slot slot)
{
    const Lesson *lesson = attempt->lesson;
    const bool was_running = !slot_pending(lesson->cluster->at[workload]);
    if (lesson->proposal_count)
        return "is left to the proposals in this task";
    if (was_running && lesson->cluster->workloads[workload].job)
        return "is a job, and would lose its work if it moved";
    if (slot_equal(slot, attempt->cluster->at[workload]))
        return "is there already";
    if (lesson->cluster->workloads[workload].pinned)
        return "is pinned, so it stays where it is";
    if (!goal_may_touch(lesson->problem.goal, lesson->cluster, workload))
        return was_running ? "is serving, and this task is to be done without moving it"
                           : "is to stay pending in this task";
    if (slot_pending(slot) && was_running)
        return "is serving, and taking it off its GPU would be an outage. Give it a new slot "
               "instead";
    return NULL;
}

static void explain_refusal(const Board *board, int workload, Slot slot, Refusal refusal, Text *why)
{
    text_add(why, "Not there: ");
    if (refusal.blocker == workload) {
        text_addf(why, "the new instance of %s must start while the old one still serves, and %s",
                  board->cluster->workloads[workload].name,
                  refusal.kind == REFUSAL_OVERLAP ? "the two would overlap"
                                                  : "both would need the GPU's media engines");
    } else {
        board_explain(board, workload, slot, refusal, why);
    }
    text_add_char(why, '.');
}

bool attempt_allows(const Attempt *attempt, int workload, Slot slot, Text *why)
{
    const char *forbidden = why_forbidden(attempt, workload, slot);
    if (forbidden && why)
        text_addf(why, "%s %s.", attempt->cluster->workloads[workload].name, forbidden);
    if (forbidden || slot_pending(slot))
        return !forbidden;
    AUTO(board_free) Board board = board_new(attempt->cluster, attempt->cluster->at);
    const Refusal refusal = board_admit(&board, workload, slot);
    if (refusal.kind != REFUSAL_NONE && why)
        explain_refusal(&board, workload, slot, refusal, why);
    return refusal.kind == REFUSAL_NONE;
}

static const Step *last_step(const Attempt *attempt)
{
    return &attempt->steps.steps[attempt->steps.count - 1];
}

static void describe_last_step(const Attempt *attempt, Text *say)
{
    const Cluster *cluster = attempt->cluster;
    const Step *step = last_step(attempt);
    text_add(say, step_is_of_node(step) ? cluster->nodes[step->node].name
                                        : cluster->workloads[step->workload].name);
    if (step->action == ACTION_STOP) {
        text_add(say, " is pending again");
    } else if (step->action == ACTION_WAIT) {
        text_addf(say, " has ended, after %s",
                  duration_text(cluster->workloads[step->workload].ends_in).text);
    } else if (step->action == ACTION_MAINTAIN) {
        text_add(say, " is maintained, and takes workloads again");
    } else if (step->action == ACTION_REPARTITION) {
        text_addf(say, " is repartitioned for %s",
                  uniform_profile(cluster, &attempt->steps, step)->name);
    } else {
        text_add(say, step->action == ACTION_PLACE ? " is placed on " : " moves to ");
        feedback_add_slot(cluster, step->to, say);
    }
    text_add_char(say, '.');
}

/* Takes the only step of a schedule, which it frees. */
static MoveResult play(Attempt *attempt, Schedule *one, Text *say)
{
    attempt_take_step(attempt, one, one->steps);
    schedule_free(one);
    const StepAction action = last_step(attempt)->action;
    if (attempt_solved(attempt)) {
        describe_last_step(attempt, say);
        return MOVE_SOLVED;
    }
    if (action != ACTION_STOP && action != ACTION_REPARTITION)
        attempt->question = QUESTION_LAST_STEP;
    describe_last_step(attempt, say);
    text_add_char(say, ' ');
    attempt_add_remaining(attempt, say);
    return MOVE_MADE;
}

MoveResult attempt_move(Attempt *attempt, int workload, Slot slot, Text *say)
{
    if (!attempt_allows(attempt, workload, slot, say))
        return MOVE_REFUSED;
    Schedule one = {0};
    schedule_add(&one, workload, attempt->cluster->at[workload], slot, false);
    return play(attempt, &one, say);
}

StepAction attempt_action_at(const Attempt *attempt, int workload, int gpu)
{
    const Cluster *cluster = attempt->cluster;
    const Problem *problem = &attempt->lesson->problem;
    if (attempt->lesson->proposal_count || (workload == NO_WORKLOAD && gpu == NO_GPU))
        return ACTION_COUNT;
    if (workload != NO_WORKLOAD)
        return !slot_pending(cluster->at[workload]) && problem_may_end(problem, workload)
                   ? ACTION_WAIT
                   : ACTION_COUNT;
    const int node = cluster->gpus[gpu].node;
    for (int w = 0; w < cluster->workload_count; w++) {
        if (!slot_pending(cluster->at[w]) && cluster->gpus[cluster->at[w].gpu].node == node)
            return ACTION_COUNT;
    }
    if (problem->goal == GOAL_ROLL)
        return schedule_maintains(&attempt->steps, node) ? ACTION_COUNT : ACTION_MAINTAIN;
    return problem_may_repartition(problem, node) && uniform_next(cluster, node)
               ? ACTION_REPARTITION
               : ACTION_COUNT;
}

MoveResult attempt_act(Attempt *attempt, int workload, int gpu, Text *say)
{
    const Cluster *cluster = attempt->cluster;
    const StepAction action = attempt_action_at(attempt, workload, gpu);
    Schedule one = {0};
    if (action == ACTION_COUNT) {
        text_add(say, "There is no job to wait for here, and no empty node to work on.");
        return MOVE_REFUSED;
    }
    if (action == ACTION_WAIT) {
        schedule_add(&one, workload, cluster->at[workload], SLOT_ENDED, false);
    } else if (action == ACTION_MAINTAIN) {
        schedule_add_node(&one, cluster, cluster->gpus[gpu].node, NULL);
    } else {
        const int node = cluster->gpus[gpu].node;
        uniform_add_step(cluster, node, uniform_next(cluster, node), &one);
        if (attempt->steps.count && last_step(attempt)->node == node)
            attempt_undo(attempt);
    }
    return play(attempt, &one, say);
}

const Plan *attempt_proposal(const Attempt *attempt)
{
    return attempt->reading ? &attempt->lesson->proposals[attempt->proposal] : NULL;
}

static void offer(Attempt *attempt, int proposal)
{
    const Schedule *steps = &attempt->lesson->proposals[proposal].schedule;
    attempt_keep_steps(attempt, 0);
    for (int s = 0; s < steps->count; s++)
        attempt_take_step(attempt, steps, &steps->steps[s]);
    attempt->proposal = proposal;
    attempt->reading = attempt->lesson->proposal_count > 0;
}

void attempt_next_proposal(Attempt *attempt)
{
    offer(attempt, (attempt->proposal + 1) % attempt->lesson->proposal_count);
}

static bool meets_target(const Attempt *attempt)
{
    const Score score = lesson_score(attempt->lesson, &attempt->steps);
    return lesson_met(attempt->lesson, &score);
}

MoveResult attempt_accept(Attempt *attempt, Text *say)
{
    if (!meets_target(attempt)) {
        text_add(say, "Not this one: after it, you would still have to ");
        lesson_add_unmet(attempt->lesson, &attempt->steps, say);
        text_add_char(say, '.');
        return MOVE_REFUSED;
    }
    attempt->reading = false;
    text_add(say, "Accepted.");
    return MOVE_SOLVED;
}

bool attempt_undo(Attempt *attempt)
{
    if (!attempt->steps.count)
        return false;
    attempt_keep_steps(attempt, attempt->steps.count - 1);
    return true;
}

/* Without proposals, the first is a plan of no steps. */
void attempt_restart(Attempt *attempt)
{
    offer(attempt, 0);
    attempt->hints_given = 0;
    attempt->shown = false;
}

bool attempt_solved(const Attempt *attempt)
{
    return !attempt->reading && meets_target(attempt);
}

void attempt_add_remaining(const Attempt *attempt, Text *out)
{
    if (meets_target(attempt))
        return;
    text_add(out, "Still to do: ");
    lesson_add_unmet(attempt->lesson, &attempt->steps, out);
    text_add_char(out, '.');
}

void attempt_hint(Attempt *attempt, Text *say)
{
    if (attempt_solved(attempt))
        text_add(say, "The goal is met.");
    else if (attempt->hints_given < attempt->lesson->hint_count)
        text_add(say, attempt->lesson->hints[attempt->hints_given++]);
    else if (attempt->lesson->proposal_count)
        text_addf(say, "Look at the proposal of the goal %s.",
                  goal_info(attempt->lesson->problem.goal)->name);
    else
        attempt->question = QUESTION_NEXT_STEP;
}

bool attempt_answer(const Attempt *attempt, Question question, Text *say)
{
    if (question == QUESTION_NEXT_STEP)
        feedback_suggest_move(attempt, say);
    return question == QUESTION_NEXT_STEP ||
           (question == QUESTION_LAST_STEP && feedback_explain_poor_move(attempt, say));
}

Question attempt_take_question(Attempt *attempt)
{
    const Question question = attempt->question;
    attempt->question = QUESTION_NONE;
    return question;
}

bool attempt_show_step(Attempt *attempt, Text *say)
{
    const Schedule *answer = &attempt->lesson->solution.schedule;
    if (!attempt->shown || attempt->reading ||
        !lesson_is_solution_prefix(attempt->lesson, &attempt->steps)) {
        attempt_keep_steps(attempt, 0);
        attempt->hints_given = 0;
        attempt->reading = false;
    }
    if (attempt->steps.count == answer->count)
        return false;
    const Step *step = &answer->steps[attempt->steps.count];
    attempt->shown = true;
    attempt_take_step(attempt, answer, step);
    text_addf(say, "Step %d of %d: ", attempt->steps.count, answer->count);
    describe_last_step(attempt, say);
    if (step->staging)
        text_add(say, " That is staging: it only makes way, and moves again later.");
    return true;
}

Grade attempt_grade(const Attempt *attempt)
{
    const Lesson *lesson = attempt->lesson;
    Grade grade = {0, lesson_score(lesson, &attempt->steps), attempt->steps.count};
    if (attempt->shown || !attempt_solved(attempt))
        return grade;
    const bool optimal = lesson_compare(lesson, &grade.score, &lesson->best) <= 0;
    grade.stars = 1 + optimal + (optimal && grade.steps <= lesson->solution.schedule.count);
    return grade;
}

void attempt_add_grade(const Attempt *attempt, Text *out)
{
    const Lesson *lesson = attempt->lesson;
    const Grade grade = attempt_grade(attempt);
    if (!attempt_solved(attempt)) {
        attempt_add_remaining(attempt, out);
    } else if (attempt->shown) {
        text_add(out, "That was the solver's answer. Restart and play it yourself to earn stars.");
    } else if (grade.stars == 1) {
        const Term term = feedback_first_difference(lesson, &grade.score, &lesson->best);
        text_add(out, "Solved, with ");
        feedback_add_contrast(term, &grade.score, ". The proved optimum has ", &lesson->best, out);
    } else {
        text_addf(out, "You reached the proved optimum in %s",
                  count_text(grade.steps, "step").text);
        if (grade.stars < GRADE_MAX_STARS)
            text_addf(out, "; the solver needs %d", lesson->solution.schedule.count);
        text_add_char(out, '.');
    }
}
