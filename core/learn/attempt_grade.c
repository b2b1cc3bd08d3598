/* How an attempt compares with the optimum. */
#include "core/learn/attempt.h"
#include "core/learn/feedback.h"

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
        text_add(out, "You reached the proved optimum in ");
        text_add_count(out, grade.steps, "step");
        if (grade.stars < GRADE_MAX_STARS)
            text_addf(out, "; the solver needs %d", lesson->solution.schedule.count);
        text_add_char(out, '.');
    }
}
