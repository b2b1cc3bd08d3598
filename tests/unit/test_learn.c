/* The training course: its lessons, the coach, lesson files, puzzles and progress. */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/rng.h"
#include "core/io/disk/file.h"
#include "core/learn/attempt.h"
#include "core/learn/progress.h"
#include "core/learn/uniform.h"
#include "tests/unit/support.h"

/* What an 80x24 screen has room for beside the board. */
enum { TEXT_BYTES = 350, TASK_BYTES = 72, REMARK_BYTES = 210, LESSON_GPUS = 3 };

static void find_lessons(const char *pattern, glob_t *found)
{
    Text path = {0};
    assert_non_null(getenv("TOP"));
    text_addf(&path, "%s/scenarios/lessons/%s.yaml", getenv("TOP"), pattern);
    assert_int_equal(glob(text_string(&path), 0, NULL, found), 0);
    text_free(&path);
}

static Lesson *read_lesson(const char *path)
{
    Text contents = {0};
    Error error;
    assert_true(file_read(path, &contents, &error));
    Lesson *lesson = lesson_parse(path, contents.bytes, contents.length, &error);
    if (!lesson)
        fail_msg("%s", error.message);
    text_free(&contents);
    return lesson;
}

static Attempt begin(const char *pattern)
{
    glob_t found;
    find_lessons(pattern, &found);
    const Attempt attempt = attempt_new(read_lesson(found.gl_pathv[0]));
    globfree(&found);
    return attempt;
}

static void end(Attempt *attempt)
{
    Lesson *lesson = (Lesson *)attempt->lesson;
    attempt_free(attempt);
    lesson_free(lesson);
}

/* A MoveResult, once the solver has judged the step. */
enum { VERDICT_FINE = MOVE_MADE, VERDICT_POOR = -1 };

static int judge(Attempt *attempt, MoveResult result, Text *say)
{
    return attempt_answer(attempt, attempt_take_question(attempt), say) ? VERDICT_POOR
                                                                        : (int)result;
}

static void ask_for_hint(Attempt *attempt, Text *say)
{
    attempt_hint(attempt, say);
    attempt_answer(attempt, attempt_take_question(attempt), say);
}

static void expect_move(Attempt *attempt, const char *name, Slot slot, int result,
                        const char *remark)
{
    Text say = {0};
    const int workload = cluster_find_workload(attempt->cluster, name);
    assert_int_equal(judge(attempt, attempt_move(attempt, workload, slot, &say), &say), result);
    support_expect_text(text_string(&say), remark);
    text_free(&say);
}

static void expect_grade(const Attempt *attempt, int stars, const char *remark)
{
    Text say = {0};
    assert_int_equal(attempt_grade(attempt).stars, stars);
    attempt_add_grade(attempt, &say);
    support_expect_text(text_string(&say), remark);
    text_free(&say);
}

/* With what a learner has: moves, and one key for every other step. */
static MoveResult play_step(Attempt *attempt, const Schedule *answer, const Step *step, Text *say)
{
    const Cluster *cluster = attempt->cluster;
    const Schedule *own = &attempt->steps;
    if (step->action < ACTION_WAIT)
        return attempt_move(attempt, step->workload, step->to, say);
    const int gpu = step_is_of_node(step) ? cluster->nodes[step->node].first_gpu : NO_GPU;
    MoveResult result = attempt_act(attempt, step->workload, gpu, say);
    for (int tries = MODEL_MAX_PROFILES;
         step->action == ACTION_REPARTITION && tries > 0 &&
         uniform_profile(cluster, own, &own->steps[own->count - 1]) !=
             uniform_profile(cluster, answer, step);
         tries--)
        result = attempt_act(attempt, NO_WORKLOAD, gpu, say);
    return result;
}

/* Plays the solver's answer as a learner's own moves, and then has it shown. */
static void play_to_the_goal(const Lesson *lesson)
{
    Attempt attempt = attempt_new(lesson);
    Text say = {0};
    assert_false(attempt_solved(&attempt));
    const Schedule *answer = &lesson->solution.schedule;
    for (int s = 0; !lesson->proposal_count && s < answer->count; s++)
        assert_true(judge(&attempt, play_step(&attempt, answer, &answer->steps[s], &say), &say) >=
                    VERDICT_FINE);
    while (attempt.reading && attempt_proposal(&attempt)->options.goal != lesson->problem.goal)
        attempt_next_proposal(&attempt);
    if (attempt.reading)
        assert_int_equal(attempt_accept(&attempt, &say), MOVE_SOLVED);
    expect_grade(&attempt, GRADE_MAX_STARS, "the proved optimum");
    int shown = 0;
    while (attempt_show_step(&attempt, &say))
        shown++;
    assert_int_equal(shown, answer->count);
    expect_grade(&attempt, 0, "the solver's answer");
    text_free(&say);
    attempt_free(&attempt);
}

/* Whatever a learner does, there is a remark and a hint that fit, and undoing restores the start.
 */
static void play_at_random(const Lesson *lesson)
{
    Attempt attempt = attempt_new(lesson);
    const Cluster *cluster = lesson->cluster;
    Rng rng = {1};
    for (int i = 0; i < 200; i++) {
        const Slot slot = slot_at(rng_below(&rng, cluster->gpu_count + 1) - 1, rng_below(&rng, 8));
        Text say = {0};
        const int workload = rng_below(&rng, cluster->workload_count);
        if (i % 10 == 0)
            ask_for_hint(&attempt, &say);
        else if (i % 10 == 5)
            attempt_act(&attempt, i % 20 == 5 ? workload : NO_WORKLOAD, slot.gpu, &say);
        else
            attempt_move(&attempt, workload, slot, &say);
        assert_in_range(say.length, 1, REMARK_BYTES);
        text_truncate(&say, 0);
        if (attempt_answer(&attempt, attempt_take_question(&attempt), &say))
            assert_in_range(say.length, 1, REMARK_BYTES);
        text_free(&say);
    }
    while (attempt_undo(&attempt))
        continue;
    assert_true(cluster_equal(attempt.cluster, cluster));
    attempt_free(&attempt);
}

static void every_lesson_starts_unsolved_and_plays_to_its_goal(void **state)
{
    (void)state;
    glob_t found;
    find_lessons("*", &found);
    assert_true(found.gl_pathc >= 16);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        Lesson *lesson = read_lesson(found.gl_pathv[i]);
        assert_in_range(strlen(lesson->text), 1, TEXT_BYTES);
        assert_in_range(strlen(lesson->task), 1, TASK_BYTES);
        assert_in_range(strlen(lesson->takeaway), 1, REMARK_BYTES);
        assert_in_range(lesson->cluster->gpu_count, 1, LESSON_GPUS);
        assert_true(lesson->hint_count > 0);
        play_to_the_goal(lesson);
        play_at_random(lesson);
        lesson_free(lesson);
    }
    globfree(&found);
}

static void refusals_come_from_the_real_rules(void **state)
{
    (void)state;
    Attempt attempt = begin("*-media");
    expect_move(&attempt, "rerank", slot_at(0, 1), MOVE_REFUSED, "only at slice 0, 2 or 4");
    expect_move(&attempt, "rerank", slot_at(0, 0), MOVE_REFUSED, "would overlap video");
    expect_move(&attempt, "camera", slot_at(0, 1), MOVE_REFUSED, "only one +me");
    expect_move(&attempt, "guard", slot_at(0, 1), MOVE_REFUSED, "without moving it");
    assert_int_equal(attempt.steps.count, 0);
    end(&attempt);

    attempt = begin("*-drain");
    expect_move(&attempt, "billing", slot_at(0, 1), MOVE_REFUSED, "pinned");
    expect_move(&attempt, "embed", slot_at(2, 6), MOVE_REFUSED, "being drained");
    end(&attempt);
}

static void a_poor_move_is_made_and_explained(void **state)
{
    (void)state;
    Attempt attempt = begin("*-first-fit");
    expect_move(&attempt, "chat", slot_at(0, 0), VERDICT_POOR, "coder ends up without a slot");
    Text hint = {0};
    for (int i = 0; i <= attempt.lesson->hint_count; i++)
        ask_for_hint(&attempt, &hint);
    support_expect_text(text_string(&hint), "second start.An earlier move is in the way");
    assert_true(attempt_undo(&attempt));
    ask_for_hint(&attempt, &hint);
    support_expect_text(text_string(&hint), "Try chat on node-a/1, start 4.");
    text_free(&hint);
    end(&attempt);

    attempt = begin("*-compaction");
    expect_move(&attempt, "embed", slot_at(1, 6), VERDICT_POOR, "cuts off memory slice 7");
    expect_move(&attempt, "chat", slot_at(0, 4), MOVE_SOLVED, "chat moves to node-a/0");
    expect_grade(&attempt, 1, "1 slice wasted. The proved optimum has 0");
    expect_move(&attempt, "embed", slot_at(1, 5), MOVE_SOLVED, "");
    expect_grade(&attempt, 2, "in 3 steps; the solver needs 2");
    end(&attempt);
}

static void the_swap_needs_staging(void **state)
{
    (void)state;
    Attempt attempt = begin("*-staging");
    assert_int_equal(attempt.lesson->solution.cost.staging_moves, 1);
    for (int w = 0; w < attempt.cluster->workload_count; w++) {
        for (int start = 0; start < 8; start++)
            assert_false(attempt_allows(&attempt, w, slot_at(0, start), NULL));
    }
    expect_move(&attempt, "embed", SLOT_PENDING, MOVE_REFUSED, "would be an outage");
    expect_move(&attempt, "vision", slot_at(1, 0), VERDICT_FINE, "Still to do: use at most 1 GPU");
    expect_move(&attempt, "embed", slot_at(0, 1), VERDICT_FINE, "");
    expect_move(&attempt, "vision", slot_at(0, 6), MOVE_SOLVED, "");
    expect_grade(&attempt, GRADE_MAX_STARS, "in 3 steps.");
    end(&attempt);
}

static void expect_act(Attempt *attempt, const char *name, int gpu, int result, const char *remark)
{
    Text say = {0};
    const int workload = cluster_find_workload(attempt->cluster, name);
    assert_int_equal(judge(attempt, attempt_act(attempt, workload, gpu, &say), &say), result);
    support_expect_text(text_string(&say), remark);
    text_free(&say);
}

static void a_proposal_must_meet_the_task_and_is_scored(void **state)
{
    (void)state;
    Attempt attempt = begin("*-proposal");
    Text say = {0};
    expect_move(&attempt, "embed", slot_at(0, 5), MOVE_REFUSED, "left to the proposals");
    assert_int_equal(attempt_accept(&attempt, &say), MOVE_REFUSED);
    support_expect_text(text_string(&say), "still have to place 1 workload.");
    attempt_next_proposal(&attempt);
    assert_false(attempt_solved(&attempt));
    assert_int_equal(attempt_accept(&attempt, &say), MOVE_SOLVED);
    expect_grade(&attempt, 1, "slices moved. The proved optimum has 1.");
    text_free(&say);
    end(&attempt);
}

static void replicas_keep_to_their_limit(void **state)
{
    (void)state;
    Attempt attempt = begin("*-spread");
    expect_move(&attempt, "search-2", slot_at(1, 4), VERDICT_FINE, "leave no replica over a limit");
    expect_move(&attempt, "search-3", slot_at(1, 2), MOVE_REFUSED, "max_per_node");
    end(&attempt);
}

static void only_an_empty_static_node_is_repartitioned(void **state)
{
    (void)state;
    Attempt attempt = begin("*-static");
    expect_move(&attempt, "chat", slot_at(1, 4), MOVE_REFUSED, "fixed layout");
    expect_act(&attempt, "", 1, MOVE_REFUSED, "no empty node");
    expect_move(&attempt, "guard", slot_at(0, 3), VERDICT_FINE, "");
    expect_move(&attempt, "ocr", slot_at(0, 4), VERDICT_FINE, "");
    expect_act(&attempt, "", 1, VERDICT_FINE, "node-b is repartitioned for 3g.40gb.");
    expect_act(&attempt, "", 1, VERDICT_FINE, "for 2g.20gb.");
    assert_true(attempt_undo(&attempt));
    assert_true(attempt_allows(&attempt, 0, slot_at(1, 6), NULL));
    expect_act(&attempt, "", 1, VERDICT_FINE, "for 3g.40gb.");
    expect_move(&attempt, "chat", slot_at(1, 4), MOVE_SOLVED, "");
    expect_grade(&attempt, GRADE_MAX_STARS, "in 4 steps.");
    end(&attempt);
}

static void a_longer_wait_loses_stars(void **state)
{
    (void)state;
    Attempt attempt = begin("*-jobs");
    expect_move(&attempt, "tune", slot_at(2, 4), MOVE_REFUSED, "is a job");
    expect_act(&attempt, "pretrain", NO_GPU, MOVE_REFUSED, "no job to wait for");
    expect_act(&attempt, "evaluate", NO_GPU, VERDICT_POOR, "a wait of 50m instead of 20m.");
    expect_move(&attempt, "chat", slot_at(1, 0), MOVE_SOLVED, "");
    expect_grade(&attempt, 1, "a wait of 50m. The proved optimum has 20m.");
    end(&attempt);
}

static void a_roll_moves_workloads_onto_maintained_nodes(void **state)
{
    (void)state;
    Attempt attempt = begin("*-roll");
    expect_act(&attempt, "", 0, MOVE_REFUSED, "no empty node");
    expect_move(&attempt, "chat", slot_at(2, 0), VERDICT_POOR, "slices in all moves instead of");
    assert_true(attempt_undo(&attempt));
    expect_act(&attempt, "", 2, VERDICT_FINE, "Still to do: maintain 2 nodes.");
    expect_act(&attempt, "", 2, MOVE_REFUSED, "");
    end(&attempt);
}

static Lesson *parse_with(const char *mapping, Error *error)
{
    Text file = {0};
    text_addf(&file,
              "version: 1\n"
              "nodes: [{name: n, gpus: 2, model: A30}]\n"
              "workloads:\n"
              "  - {name: a, profile: 1g.6gb+me, gpu: n/0, start: 0}\n"
              "  - {name: b, profile: 1g.6gb, gpu: n/1, start: 0}\n"
              "%s\n",
              mapping);
    Lesson *lesson = lesson_parse("team/3-ours.yaml", file.bytes, file.length, error);
    text_free(&file);
    return lesson;
}

static void a_title_and_a_goal_make_a_lesson(void **state)
{
    (void)state;
    Error error;
    Attempt attempt = attempt_new(parse_with("lesson: {title: Ours, goal: compact}", &error));
    assert_string_equal(attempt.lesson->id, "ours");
    assert_string_equal(attempt.lesson->task, "Use at most 1 GPU and waste no slice.");
    expect_move(&attempt, "a", slot_at(0, 1), MOVE_REFUSED, "while the old one still serves");
    end(&attempt);
}

static void a_bad_lesson_gets_its_line_and_a_fix(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "has no lesson"},
        {"lesson: yes", "3-ours.yaml:6:"},
        {"lesson: {goal: compact}", "title"},
        {"lesson: {title: T, goal: compcat}", ":6: unknown goal 'compcat'; did you mean"},
        {"lesson: {title: T, goal: compact, hint: [x]}", "hints"},
        {"lesson: {title: T, goal: initial}", "starts solved"},
        {"lesson: {title: T, goal: compact, until: {gpus_used: 2}}", "starts solved"},
        {"lesson: {title: T, goal: compact, until: {gpus_used: 0}}", "gpus_used 1, not 0"},
        {"lesson: {title: T, goal: compact, until: {gpu_used: 1}}", "gpus_used"},
        {"lesson: {title: T, goal: compact, hints: [1, 2, 3, 4, 5, 6, 7, 8, 9]}", "8 hints"},
        {"lesson: {title: T, goal: consolidate}", "this goal"},
        {"lesson: {title: T, goal: compact, wait: soon}", ":6: wait"},
        {"lesson: {title: T, goal: compact, proposals: [joint]}", "add compact"},
        {"lesson: {title: T, goal: compact, proposals: [jiont]}", "did you mean"},
        {"lesson: {title: T, goal: joint, proposals: [joint, joint, joint, joint, joint]}",
         "4 proposals"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Error error = {0};
        assert_null(parse_with(cases[i][0], &error));
        assert_int_equal(error.kind, ERROR_INPUT);
        support_expect_text(error.message, cases[i][1]);
    }
}

static void puzzles_are_seeded_unsolved_and_solvable(void **state)
{
    (void)state;
    int steps[DIFFICULTY_COUNT] = {0};
    for (Difficulty level = 0; level < DIFFICULTY_COUNT; level++) {
        Error error;
        Lesson *first = puzzle_make(level, 1, &error);
        for (int number = 1; number <= 12; number++) {
            Lesson *puzzle = puzzle_make(level, number, &error);
            assert_int_equal(cluster_equal(puzzle->cluster, first->cluster), number == 1);
            play_to_the_goal(puzzle);
            steps[level] += puzzle->solution.schedule.count;
            lesson_free(puzzle);
        }
        play_at_random(first);
        lesson_free(first);
    }
    assert_true(steps[DIFFICULTY_EASY] < steps[DIFFICULTY_MEDIUM] &&
                steps[DIFFICULTY_MEDIUM] < steps[DIFFICULTY_HARD]);
}

static void progress_keeps_the_best_of_two_learners_at_once(void **state)
{
    (void)state;
    char home[] = "/tmp/migplan-learn-XXXXXX";
    assert_non_null(mkdtemp(home));
    setenv("XDG_STATE_HOME", home, 1);
    Error error;
    Progress one = progress_load();
    Progress two = progress_load();
    assert_true(progress_record_lesson(&one, "our lesson", 3, &error));
    assert_true(progress_record_lesson(&two, "our lesson", 1, &error));
    assert_true(progress_record_puzzle(&one, DIFFICULTY_HARD, 4, &error));

    char path[64];
    snprintf(path, sizeof path, "%s/migplan/progress", home);
    FILE *file = fopen(path, "a");
    fputs("lesson 9 slices\nlesson\npuzzles 5\npuzzles -2 easy\n\xff\n", file);
    fclose(file);
    Progress later = progress_load();
    assert_int_equal(progress_stars(&later, "our lesson"), 3);
    assert_int_equal(progress_stars(&later, "slices"), 0);
    assert_int_equal(later.puzzles[DIFFICULTY_HARD], 4);
    assert_int_equal(later.puzzles[DIFFICULTY_EASY], 0);

    setenv("XDG_STATE_HOME", path, 1);
    assert_false(progress_record_lesson(&later, "slices", 2, &error));
    support_expect_text(error.message, "cannot create");
    assert_int_equal(progress_stars(&later, "slices"), 2);

    progress_free(&one);
    progress_free(&two);
    progress_free(&later);
    assert_int_equal(unlink(path), 0);
    *strrchr(path, '/') = '\0';
    assert_int_equal(rmdir(path) | rmdir(home), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_lesson_starts_unsolved_and_plays_to_its_goal),
        cmocka_unit_test(refusals_come_from_the_real_rules),
        cmocka_unit_test(a_poor_move_is_made_and_explained),
        cmocka_unit_test(the_swap_needs_staging),
        cmocka_unit_test(a_proposal_must_meet_the_task_and_is_scored),
        cmocka_unit_test(replicas_keep_to_their_limit),
        cmocka_unit_test(only_an_empty_static_node_is_repartitioned),
        cmocka_unit_test(a_longer_wait_loses_stars),
        cmocka_unit_test(a_roll_moves_workloads_onto_maintained_nodes),
        cmocka_unit_test(a_title_and_a_goal_make_a_lesson),
        cmocka_unit_test(a_bad_lesson_gets_its_line_and_a_fix),
        cmocka_unit_test(puzzles_are_seeded_unsolved_and_solvable),
        cmocka_unit_test(progress_keeps_the_best_of_two_learners_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
