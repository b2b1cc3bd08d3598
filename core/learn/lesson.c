#include "core/learn/lesson.h"

#include <ctype.h>
#include <stdlib.h>

#include "core/learn/uniform.h"
#include "core/problem/replay.h"

/* Seconds. A lesson takes a few milliseconds. */
enum { TIME_LIMIT = 10 };

bool lesson_plan(const Lesson *lesson, const Cluster *position, Goal goal, Plan *plan, Error *error)
{
    PlanOptions options = plan_options(goal);
    options.limits = lesson->problem.limits;
    return plan_make(position, &options, plan, error);
}

/* What it takes to reach the goal. Keeping it low earns stars. */
static bool is_cost(Term term)
{
    return term == TERM_MOVED || term == TERM_MOVED_TOTAL || term == TERM_WAITED ||
           term == TERM_WAITS || term == TERM_REPARTITIONS || term == TERM_ROUNDS;
}

Lesson *lesson_new(Cluster *cluster, Goal goal, double wait, Error *error)
{
    Limits limits = limits_default();
    limits.time_limit = TIME_LIMIT;
    limits.wait = wait;
    Lesson *lesson = alloc_array(1, sizeof *lesson);
    *lesson = (Lesson){cluster, "", "", "", "", "", .problem = problem_new(cluster, goal, &limits)};
    if (!lesson_plan(lesson, cluster, goal, &lesson->solution, error)) {
        lesson_free(lesson);
        return NULL;
    }
    lesson->best = lesson_score(lesson, &lesson->solution.schedule);
    for (Term term = 0; term < TERM_COUNT; term++)
        lesson->target.of[term] = NO_LIMIT;
    for (int i = 0; i < lesson->problem.objective.count; i++) {
        const Term term = lesson->problem.objective.terms[i];
        if (!is_cost(term))
            lesson->target.of[term] = lesson->best.of[term];
    }
    return lesson;
}

void lesson_free(Lesson *lesson)
{
    if (!lesson)
        return;
    plan_free(&lesson->solution);
    for (int i = 0; i < lesson->proposal_count; i++)
        plan_free(&lesson->proposals[i]);
    problem_free(&lesson->problem);
    cluster_free(lesson->cluster);
    free(lesson);
}

static Metrics metrics_after(const Lesson *lesson, const Schedule *steps)
{
    AUTO_FREE Slot *at = schedule_final_placement(steps, lesson->cluster);
    return metrics_measure(lesson->cluster, at);
}

Score lesson_score(const Lesson *lesson, const Schedule *steps)
{
    const Cluster *cluster = lesson->cluster;
    AUTO_FREE Slot *at = schedule_final_placement(steps, cluster);
    const Metrics after = metrics_measure(cluster, at);
    Cost cost = cost_measure(cluster, steps, at, &lesson->problem.limits.timing);
    /* Dragging a workload back is as good as undoing, unless its node was down meanwhile. */
    if (!cost.repartitions && !cost.maintained) {
        const Cost net = metrics_cost(cluster, at);
        cost.moves = net.moves;
        cost.moved_size = net.moved_size;
    }
    return problem_score(&lesson->problem, at, &after, &cost);
}

int lesson_compare(const Lesson *lesson, const Score *a, const Score *b)
{
    return objective_compare(&lesson->problem.objective, a, b);
}

bool lesson_has_node_steps(const Lesson *lesson)
{
    bool has = lesson->problem.goal == GOAL_ROLL;
    for (int n = 0; n < lesson->cluster->node_count; n++)
        has |= problem_may_repartition(&lesson->problem, n);
    return has;
}

static bool misses(const Lesson *lesson, const Score *score, Term term)
{
    return lesson->target.of[term] != NO_LIMIT && score->of[term] > lesson->target.of[term];
}

bool lesson_met(const Lesson *lesson, const Score *score)
{
    for (Term term = 0; term < TERM_COUNT; term++) {
        if (misses(lesson, score, term))
            return false;
    }
    return true;
}

bool lesson_starts_solved(const Lesson *lesson)
{
    const Score score = lesson_score(lesson, &(Schedule){0});
    return lesson_met(lesson, &score);
}

bool lesson_is_solution_prefix(const Lesson *lesson, const Schedule *steps)
{
    const Schedule *answer = &lesson->solution.schedule;
    if (steps->count > answer->count)
        return false;
    for (int s = 0; s < steps->count; s++) {
        const Step *step = &steps->steps[s];
        if (step->workload != answer->steps[s].workload ||
            !slot_equal(step->to, answer->steps[s].to) || step->node != answer->steps[s].node ||
            (step->action == ACTION_REPARTITION &&
             uniform_profile(lesson->cluster, steps, step) !=
                 uniform_profile(lesson->cluster, answer, &answer->steps[s])))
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

static void add_term(const Lesson *lesson, const Schedule *steps, Term term, Text *out)
{
    const int limit = lesson->target.of[term];
    if (term == TERM_STRANDED) {
        add_limit("leave", limit, "slice", " on drained GPUs", out);
    } else if (term == TERM_PENDING && limit == 0) {
        text_addf(out, "place %s",
                  count_text(metrics_after(lesson, steps).pending_count, "workload").text);
    } else if (term == TERM_PENDING) {
        add_limit("leave", limit, "slice", " pending", out);
    } else if (term == TERM_GPUS) {
        add_limit("use", limit, "GPU", "", out);
    } else if (term == TERM_MOVED || term == TERM_WASTAGE) {
        add_limit(term == TERM_MOVED ? "move" : "waste", limit, "slice", "", out);
    } else if (term == TERM_CROWDING) {
        add_limit("leave", limit, "replica", " over a limit", out);
    } else if (term == TERM_LEFT_OUT) {
        text_addf(out, "maintain %s",
                  count_text(lesson_score(lesson, steps).of[term] - limit, "node").text);
    } else {
        text_add(out, "end with at most ");
        term_add_value(term, limit, out);
    }
}

static void add_target(const Lesson *lesson, const Schedule *steps, bool unmet_only, Text *out)
{
    const Score score = lesson_score(lesson, steps);
    Term listed[TERM_COUNT];
    int count = 0;
    for (Term term = 0; term < TERM_COUNT; term++) {
        /* No move can raise these terms, so they are listed only while they are not met. */
        const bool can_be_lost = term != TERM_STRANDED && term != TERM_PENDING &&
                                 term != TERM_CROWDING && term != TERM_LEFT_OUT;
        if (misses(lesson, &score, term) ||
            (!unmet_only && can_be_lost && lesson->target.of[term] != NO_LIMIT))
            listed[count++] = term;
    }
    for (int i = 0; i < count; i++) {
        text_add(out, i == 0 ? "" : i == count - 1 ? " and " : ", ");
        add_term(lesson, steps, listed[i], out);
    }
}

void lesson_add_unmet(const Lesson *lesson, const Schedule *steps, Text *out)
{
    add_target(lesson, steps, true, out);
}

void lesson_describe_task(Lesson *lesson)
{
    AUTO(text_free) Text task = {0};
    add_target(lesson, &(Schedule){0}, false, &task);
    text_add_char(&task, '.');
    task.bytes[0] = (char)toupper((unsigned char)task.bytes[0]);
    lesson->task = registry_string(lesson->cluster->registry, task.bytes);
}
