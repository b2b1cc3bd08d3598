#include "core/learn/lesson.h"

#include <ctype.h>
#include <stdlib.h>

/* Seconds. A lesson takes a few milliseconds. */
enum { TIME_LIMIT = 10 };

bool lesson_plan(const Cluster *position, Goal goal, Plan *plan, Error *error)
{
    PlanOptions options = plan_options(goal);
    options.limits.time_limit = TIME_LIMIT;
    return plan_make(position, &options, plan, error);
}

Lesson *lesson_new(Cluster *cluster, Goal goal, Error *error)
{
    Lesson *lesson = alloc_array(1, sizeof *lesson);
    *lesson = (Lesson){cluster, "", "", "", "", "", .goal = goal};
    if (!lesson_plan(cluster, goal, &lesson->solution, error)) {
        lesson_free(lesson);
        return NULL;
    }
    lesson->best = lesson_score(lesson, lesson->solution.at);
    for (Term term = 0; term < TERM_COUNT; term++)
        lesson->target.of[term] = NO_LIMIT;
    for (int i = 0; i < goal_info(goal)->objective.count; i++) {
        const Term term = goal_info(goal)->objective.terms[i];
        if (term != TERM_MOVED)
            lesson->target.of[term] = lesson->best.of[term];
    }
    return lesson;
}

void lesson_free(Lesson *lesson)
{
    if (!lesson)
        return;
    plan_free(&lesson->solution);
    cluster_free(lesson->cluster);
    free(lesson);
}

Score lesson_score(const Lesson *lesson, const Slot *at)
{
    const Metrics after = metrics_measure(lesson->cluster, at);
    const Cost cost = metrics_cost(lesson->cluster, at);
    return goal_score(&after, &cost);
}

static bool misses(const Lesson *lesson, const Score *score, Term term)
{
    return lesson->target.of[term] != NO_LIMIT && score->of[term] > lesson->target.of[term];
}

bool lesson_met(const Lesson *lesson, const Slot *at)
{
    const Score score = lesson_score(lesson, at);
    for (Term term = 0; term < TERM_COUNT; term++) {
        if (misses(lesson, &score, term))
            return false;
    }
    return true;
}

bool lesson_is_solution_prefix(const Lesson *lesson, const Schedule *steps)
{
    const Schedule *answer = &lesson->solution.schedule;
    if (steps->count > answer->count)
        return false;
    for (int s = 0; s < steps->count; s++) {
        const Step *step = &steps->steps[s];
        if (step->workload != answer->steps[s].workload ||
            !slot_equal(step->to, answer->steps[s].to))
            return false;
    }
    return true;
}

static void add_limit(const char *verb, int limit, const char *noun, const char *rest, Text *out)
{
    text_addf(out, "%s %s", verb, limit ? "at most " : "no ");
    if (limit)
        text_add_count(out, limit, noun);
    else
        text_add(out, noun);
    text_add(out, rest);
}

static void add_term(const Lesson *lesson, const Slot *at, Term term, Text *out)
{
    const int limit = lesson->target.of[term];
    if (term == TERM_STRANDED) {
        add_limit("leave", limit, "slice", " on drained GPUs", out);
    } else if (term == TERM_PENDING && limit == 0) {
        text_add(out, "place ");
        text_add_count(out, metrics_measure(lesson->cluster, at).pending_count, "workload");
    } else if (term == TERM_PENDING) {
        add_limit("leave", limit, "slice", " pending", out);
    } else if (term == TERM_GPUS) {
        add_limit("use", limit, "GPU", "", out);
    } else {
        add_limit(term == TERM_MOVED ? "move" : "waste", limit, "slice", "", out);
    }
}

static void add_target(const Lesson *lesson, const Slot *at, bool unmet_only, Text *out)
{
    const Score score = lesson_score(lesson, at);
    Term listed[TERM_COUNT];
    int count = 0;
    for (Term term = 0; term < TERM_COUNT; term++) {
        /* No move can raise these two terms, so they are listed only while they are not met. */
        const bool can_be_lost = term != TERM_STRANDED && term != TERM_PENDING;
        if (misses(lesson, &score, term) ||
            (!unmet_only && can_be_lost && lesson->target.of[term] != NO_LIMIT))
            listed[count++] = term;
    }
    for (int i = 0; i < count; i++) {
        text_add(out, i == 0 ? "" : i == count - 1 ? " and " : ", ");
        add_term(lesson, at, listed[i], out);
    }
}

void lesson_add_unmet(const Lesson *lesson, const Slot *at, Text *out)
{
    add_target(lesson, at, true, out);
}

void lesson_describe_task(Lesson *lesson)
{
    Text task = {0};
    add_target(lesson, lesson->cluster->at, false, &task);
    text_add_char(&task, '.');
    task.bytes[0] = (char)toupper((unsigned char)task.bytes[0]);
    lesson->task = registry_string(lesson->cluster->registry, task.bytes);
    text_free(&task);
}
