#include "core/learn/attempt.h"

#include "core/learn/feedback.h"
#include "core/model/board.h"

Attempt attempt_new(const Lesson *lesson)
{
    return (Attempt){.lesson = lesson, .cluster = cluster_copy(lesson->cluster)};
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
    if (slot_equal(slot, attempt->cluster->at[workload]))
        return "is there already";
    if (lesson->cluster->workloads[workload].pinned)
        return "is pinned, so it stays where it is";
    if (!goal_may_touch(lesson->goal, lesson->cluster, workload))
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
    Board board = board_new(attempt->cluster, attempt->cluster->at);
    const Refusal refusal = board_admit(&board, workload, slot);
    if (refusal.kind != REFUSAL_NONE && why)
        explain_refusal(&board, workload, slot, refusal, why);
    board_free(&board);
    return refusal.kind == REFUSAL_NONE;
}

static void take_step(Attempt *attempt, int workload, Slot to)
{
    Schedule *steps = &attempt->steps;
    Step *step = schedule_add(steps, workload, attempt->cluster->at[workload], to, false);
    step->wave = steps->count;
    attempt->cluster->at[workload] = to;
}

static void describe_last_step(const Attempt *attempt, Text *say)
{
    const Step *step = &attempt->steps.steps[attempt->steps.count - 1];
    text_add(say, attempt->cluster->workloads[step->workload].name);
    if (step->action == ACTION_STOP) {
        text_add(say, " is pending again.");
        return;
    }
    text_add(say, step->action == ACTION_PLACE ? " is placed on " : " moves to ");
    feedback_add_slot(attempt->cluster, step->to, say);
    text_add_char(say, '.');
}

Verdict attempt_move(Attempt *attempt, int workload, Slot slot, Text *say)
{
    if (!attempt_allows(attempt, workload, slot, say))
        return VERDICT_REFUSED;
    take_step(attempt, workload, slot);
    if (attempt_solved(attempt)) {
        describe_last_step(attempt, say);
        return VERDICT_SOLVED;
    }
    if (!slot_pending(slot) && feedback_explain_poor_move(attempt, say))
        return VERDICT_POOR;
    describe_last_step(attempt, say);
    text_add_char(say, ' ');
    attempt_add_remaining(attempt, say);
    return VERDICT_FINE;
}

bool attempt_undo(Attempt *attempt)
{
    if (!attempt->steps.count)
        return false;
    const Step *step = &attempt->steps.steps[--attempt->steps.count];
    attempt->cluster->at[step->workload] = step->from;
    return true;
}

void attempt_restart(Attempt *attempt)
{
    while (attempt->steps.count)
        attempt_undo(attempt);
    attempt->hints_given = 0;
    attempt->shown = false;
}

bool attempt_solved(const Attempt *attempt)
{
    return lesson_met(attempt->lesson, attempt->cluster->at);
}

void attempt_add_remaining(const Attempt *attempt, Text *out)
{
    if (attempt_solved(attempt))
        return;
    text_add(out, "Still to do: ");
    lesson_add_unmet(attempt->lesson, attempt->cluster->at, out);
    text_add_char(out, '.');
}

void attempt_hint(Attempt *attempt, Text *say)
{
    if (attempt_solved(attempt))
        text_add(say, "The goal is met.");
    else if (attempt->hints_given < attempt->lesson->hint_count)
        text_add(say, attempt->lesson->hints[attempt->hints_given++]);
    else
        feedback_suggest_move(attempt, say);
}

bool attempt_show_step(Attempt *attempt, Text *say)
{
    const Schedule *answer = &attempt->lesson->solution.schedule;
    if (!attempt->shown || !lesson_is_solution_prefix(attempt->lesson, &attempt->steps))
        attempt_restart(attempt);
    if (attempt->steps.count == answer->count)
        return false;
    const Step *step = &answer->steps[attempt->steps.count];
    attempt->shown = true;
    take_step(attempt, step->workload, step->to);
    text_addf(say, "Step %d of %d: ", attempt->steps.count, answer->count);
    describe_last_step(attempt, say);
    if (step->staging)
        text_add(say, " That is staging: it only makes way, and moves again later.");
    return true;
}

Grade attempt_grade(const Attempt *attempt)
{
    const Lesson *lesson = attempt->lesson;
    Grade grade = {0, lesson_score(lesson, attempt->cluster->at), attempt->steps.count};
    if (attempt->shown || !attempt_solved(attempt))
        return grade;
    const bool optimal = goal_compare(lesson->goal, &grade.score, &lesson->best) <= 0;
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
        const Term term = feedback_first_difference(lesson->goal, &grade.score, &lesson->best);
        text_add(out, "Solved, with ");
        term_add_value(term, grade.score.of[term], out);
        text_addf(out, ". The proved optimum has %d.", lesson->best.of[term]);
    } else {
        text_add(out, "You reached the proved optimum in ");
        text_add_count(out, grade.steps, "step");
        if (grade.stars < GRADE_MAX_STARS)
            text_addf(out, "; the solver needs %d", lesson->solution.schedule.count);
        text_add_char(out, '.');
    }
}
