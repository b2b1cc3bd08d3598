#include "core/learn/puzzle.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/base/rng.h"
#include "core/generate/generate.h"
#include "core/migrate/order.h"
#include "core/plan/best_plan.h"

/* Random clusters are drawn until one's answer is as long as its level asks. */
typedef struct {
    Goal goal;
    int gpus;
    int pending_percent;
    int fewest_steps;
    int most_steps;
    const char *text;
} PuzzleKind;

enum { KINDS_PER_LEVEL = 2 };

/* clang-format off */
static const PuzzleKind kinds[DIFFICULTY_COUNT][KINDS_PER_LEVEL] = {
    [DIFFICULTY_EASY] = {
        {GOAL_INITIAL, 2, 50, 3, 4,
         "What is running stays put. Stars are for wasting as few slices as you can."},
        {GOAL_COMPACT, 3, 0, 1, 2,
         "These workloads would fit on fewer GPUs. Stars are for moving little."}},
    [DIFFICULTY_MEDIUM] = {
        {GOAL_COMPACT, 4, 0, 3, 5,
         "These workloads would fit on fewer GPUs. Stars are for moving little."},
        {GOAL_MAKE_ROOM, 3, 40, 4, 6,
         "The new workloads fit only if something moves. Stars are for moving little."}},
    [DIFFICULTY_HARD] = {
        {GOAL_RECONFIGURE, 5, 0, 6, 9, "Tidy the whole node, without stopping anything."},
        {GOAL_JOINT, 5, 25, 6, 10, "Take in the new workloads and compact, all in one go."}},
};
/* clang-format on */

const char *puzzle_level_name(Difficulty level)
{
    static const char *const names[DIFFICULTY_COUNT] = {"easy", "medium", "hard"};
    return names[level];
}

/* Below the hard level only the goal's main term must be met; the others earn stars. */
static void ease_target(Lesson *lesson)
{
    const Term main_term =
        goal_info(lesson->problem.goal)->places_pending ? TERM_PENDING : TERM_GPUS;
    for (Term term = 0; term < TERM_COUNT; term++) {
        if (term != main_term)
            lesson->target.of[term] = NO_LIMIT;
    }
}

static bool is_worth_playing(const Lesson *lesson, const PuzzleKind *kind)
{
    const Plan *answer = &lesson->solution;
    return answer->status == STATUS_OPTIMAL && answer->after.pending_count == 0 &&
           answer->schedule.count >= kind->fewest_steps &&
           answer->schedule.count <= kind->most_steps &&
           (answer->cost.moves > 0) == goal_info(kind->goal)->moves_freely &&
           !lesson_starts_solved(lesson);
}

/* Whether the best placement can be reached without downtime. If not, plan_make takes a hundred
 * times as long and seldom proves its plan. True on a failure, which plan_make then reports. */
static bool best_is_reachable(const Cluster *cluster, Goal goal)
{
    const PlanOptions options = plan_options(goal);
    AUTO(problem_free) Problem problem = problem_new(cluster, goal, &options.limits);
    const PlaceRequest request = place_request(&problem, WORK_FOR(options.limits.time_limit));
    Placement placement = {0};
    Error ignored;
    if (!method_info(METHOD_EXACT)->place(&request, &placement, &ignored) || !placement.at)
        return true;
    MigrateRequest steps = migrate_request(&problem, placement.at, request.work);
    steps.interchangeable = true;
    AUTO(migrate_free) Migration migration = order_placement(&steps, NULL);
    BestPlan best = best_new(&problem, &options);
    const bool reached = best_offer(&best, &migration.schedule, request.work, &ignored) &&
                         best_meets(&best, &placement.bound);
    plan_free(&best.plan);
    free(placement.at);
    return reached;
}

static Cluster *random_cluster(const PuzzleKind *kind, Difficulty level, Rng *rng, Error *error)
{
    for (;;) {
        Recipe recipe = generate_recipe(kind->gpus, rng_next(rng));
        recipe.used_percent = 100;
        recipe.pending_percent = kind->pending_percent;
        recipe.media = level != DIFFICULTY_EASY;
        Cluster *cluster = generate_cluster(&recipe, error);
        if (!cluster || best_is_reachable(cluster, kind->goal))
            return cluster;
        cluster_free(cluster);
    }
}

static Lesson *random_lesson(const PuzzleKind *kind, Difficulty level, Rng *rng, Error *error)
{
    Cluster *cluster = random_cluster(kind, level, rng, error);
    Lesson *lesson = cluster ? lesson_new(cluster, kind->goal, 0, error) : NULL;
    if (lesson && level != DIFFICULTY_HARD)
        ease_target(lesson);
    return lesson;
}

static void add_title_and_task(Lesson *lesson, const PuzzleKind *kind, Difficulty level, int number)
{
    char words[64];
    snprintf(words, sizeof words, "%s-%d", puzzle_level_name(level), number);
    lesson->id = registry_string(lesson->cluster->registry, words);
    snprintf(words, sizeof words, "Puzzle %d, %s", number, puzzle_level_name(level));
    lesson->title = registry_string(lesson->cluster->registry, words);
    lesson->text = kind->text;
    lesson_describe_task(lesson);
}

Lesson *puzzle_make(Difficulty level, int number, Error *error)
{
    const PuzzleKind *kind = &kinds[level][((unsigned)number - 1) % KINDS_PER_LEVEL];
    Rng rng = {(uint64_t)number * DIFFICULTY_COUNT + level};
    for (Lesson *lesson; (lesson = random_lesson(kind, level, &rng, error));) {
        if (is_worth_playing(lesson, kind)) {
            add_title_and_task(lesson, kind, level, number);
            return lesson;
        }
        lesson_free(lesson);
    }
    return NULL;
}
