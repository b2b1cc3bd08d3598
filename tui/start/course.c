#include "tui/start/course.h"

#include <stdlib.h>

#include "core/io/disk/file.h"
#include "core/model/short_names.h"
#include "core/write/export.h"
#include "tui/board/cursor.h"
#include "tui/board/describe.h"
#include "tui/board/display.h"
#include "tui/board/drag.h"
#include "tui/start/embedded.h"

static bool add_lesson(Course *course, const char *path, const char *bytes, size_t length,
                       Error *error)
{
    Lesson *lesson = lesson_parse(path, bytes, length, error);
    if (!lesson)
        return false;
    course->lessons = alloc_reserve(course->lessons, &course->lesson_capacity,
                                    course->lesson_count + 1, sizeof(Lesson *));
    course->lessons[course->lesson_count++] = lesson;
    return true;
}

bool course_load_files(Course *course, const char *const *paths, int count, Error *error)
{
    bool loaded = true;
    for (int i = 0; loaded && i < count; i++) {
        AUTO(text_free) Text contents = {0};
        loaded = file_read(paths[i], &contents, error) &&
                 add_lesson(course, paths[i], text_string(&contents), contents.length, error);
    }
    return loaded;
}

static void stop_playing(Course *course)
{
    if (course->attempt.lesson)
        attempt_free(&course->attempt);
    course->attempt = (Attempt){0};
    course->board->attempt = NULL;
    lesson_free(course->puzzle);
    course->puzzle = NULL;
}

void course_free(Course *course)
{
    stop_playing(course);
    for (int i = 0; i < course->lesson_count; i++)
        lesson_free(course->lessons[i]);
    free(course->lessons);
    progress_free(&course->progress);
    *course = (Course){0};
}

static void list_lessons(const Course *course, Menu *menu)
{
    menu_add_heading(menu, "Lessons");
    for (int i = 0; i < course->lesson_count; i++) {
        const Lesson *lesson = course->lessons[i];
        MenuItem *item = menu_add(menu, i, "%2d  %s", i + 1, lesson->title);
        menu_set_detail(item, "%s", describe_stars(progress_stars(&course->progress, lesson->id)));
        item->about = alloc_string(lesson->task);
    }
    menu_add_heading(menu, "Practice");
    for (Difficulty level = 0; level < DIFFICULTY_COUNT; level++) {
        MenuItem *item = menu_add(menu, course->lesson_count + (int)level, "Puzzles: %s",
                                  puzzle_level_name(level));
        menu_set_detail(item, "%d solved", course->progress.puzzles[level]);
        item->about = alloc_string("Endless puzzles, each scored against the proved optimum.");
    }
}

static int first_unfinished(const Course *course)
{
    int entry = 0;
    while (entry < course->lesson_count &&
           progress_stars(&course->progress, course->lessons[entry]->id))
        entry++;
    return entry;
}

void course_list(Course *course, Menu *menu)
{
    const bool returning = course->attempt.lesson;
    stop_playing(course);
    const Embedded *file = course->lesson_count ? NULL : embedded_lessons;
    for (Error error; file && file->name; file++) {
        if (!add_lesson(course, file->name, (const char *)file->bytes, file->length, &error))
            message_set(course->board->message, STYLE_BAD, "%s", error.message);
    }
    if (!returning) {
        progress_free(&course->progress);
        course->progress = progress_load();
    }
    menu_free(menu);
    list_lessons(course, menu);
    menu_select_value(menu, returning ? course->entry : first_unfinished(course));
}

static void show_attempt(Course *course)
{
    const Attempt *attempt = course->board->attempt = &course->attempt;
    const Cluster *start = attempt->lesson->cluster;
    if (attempt_proposal(attempt))
        display_proposal(course->board, start, start, attempt_proposal(attempt));
    else
        display_placement(course->board, start, attempt->cluster, attempt->cluster->at);
}

static void begin_attempt(Course *course)
{
    display_reset(course->board);
    show_attempt(course);
    if (course->board->shown.pending_count)
        cursor_to_workload(course->board, course->board->shown.pending[0]);
}

static void begin(Course *course, int entry, Lesson *puzzle)
{
    stop_playing(course);
    course->entry = entry;
    course->puzzle = puzzle;
    course->attempt = attempt_new(puzzle ? puzzle : course->lessons[entry]);
    begin_attempt(course);
}

void course_play(Course *course, int entry, int puzzle_number)
{
    if (entry < course->lesson_count) {
        begin(course, entry, NULL);
        return;
    }
    const Difficulty level = (Difficulty)(entry - course->lesson_count);
    course->wanted = (PuzzleId){level, max_int(puzzle_number, course->progress.puzzles[level] + 1)};
}

void course_play_puzzle(Course *course, PuzzleId id, Lesson *puzzle)
{
    course->puzzle_number = id.number;
    begin(course, course->lesson_count + (int)id.level, puzzle);
}

void course_play_next(Course *course)
{
    if (course->puzzle)
        course_play(course, course->entry, course->puzzle_number + 1);
    else
        course_play(course, course->entry + 1, 1);
}

static void record_result(Course *course, Text *say)
{
    const int stars = attempt_grade(&course->attempt).stars;
    Error error;
    if (!stars)
        return;
    const bool saved =
        course->puzzle
            ? progress_record_puzzle(&course->progress,
                                     (Difficulty)(course->entry - course->lesson_count),
                                     course->puzzle_number, &error)
            : progress_record_lesson(&course->progress, course->attempt.lesson->id, stars, &error);
    if (!saved)
        text_addf(say, " Your progress was not saved: %s.", error.message);
}

/* Shows what a step led to. False if it was refused. */
static bool conclude(Course *course, MoveResult result, Text *say)
{
    static const Style styles[] = {
        [MOVE_REFUSED] = STYLE_BAD, [MOVE_MADE] = STYLE_PLAIN, [MOVE_SOLVED] = STYLE_GOOD};
    short_names_in(course->attempt.cluster, say);
    if (result == MOVE_SOLVED)
        record_result(course, say);
    message_take(course->board->message, styles[result], say);
    if (result != MOVE_REFUSED)
        show_attempt(course);
    return result != MOVE_REFUSED;
}

/* It goes beside the progress, so that a lesson replaces no file of the learner's. */
static void export_runbook(const Cluster *cluster, const Plan *plan, Text *say)
{
    Error error;
    AUTO(text_free) Text runbook = {0};
    AUTO_FREE char *path = state_path("lesson-runbook.md", true, &error);
    if (path &&
        export_report(&(Report){cluster, .plan = plan}, FORMAT_MARKDOWN, &(TextStyle){0}, &runbook,
                      &error) &&
        file_save(path, &runbook, &error))
        text_addf(say, " Its runbook is exported to %s.", path);
    else
        text_addf(say, " Its runbook was not exported: %s.", error.message);
}

void course_go_on(Course *course)
{
    BoardState *board = course->board;
    Attempt *attempt = &course->attempt;
    const Plan *proposal = attempt_proposal(attempt);
    const int workload = cursor_workload(board);
    Text say = {0};
    if (board_lesson_solved(board)) {
        course_play_next(course);
    } else if (proposal) {
        const MoveResult result = attempt_accept(attempt, &say);
        if (result == MOVE_SOLVED)
            export_runbook(attempt->lesson->cluster, proposal, &say);
        conclude(course, result, &say);
    } else if (attempt_action_at(attempt, workload, cursor_gpu(board)) != ACTION_COUNT) {
        conclude(course, attempt_act(attempt, workload, cursor_gpu(board), &say), &say);
    } else {
        drag_begin_by_keys(board);
    }
}

void course_drop(Course *course)
{
    BoardState *board = course->board;
    const int workload = board->drag.workload;
    const bool placing = slot_pending(board->shown.at[workload]);
    Text say = {0};
    const MoveResult result = attempt_move(&course->attempt, workload, drag_target(board), &say);
    if (!conclude(course, result, &say))
        return;
    /* After a placement, the learner wants the next pending workload. */
    const bool goes_on = placing && result == MOVE_MADE && board->shown.pending_count;
    cursor_to_workload(board, goes_on ? board->shown.pending[0] : workload);
}

void course_hint(Course *course)
{
    Text say = {0};
    attempt_hint(&course->attempt, &say);
    short_names_in(course->attempt.cluster, &say);
    message_take(course->board->message, STYLE_ACCENT, &say);
}

void course_show_step(Course *course)
{
    Attempt *attempt = &course->attempt;
    AUTO(text_free) Text say = {0};
    if (attempt_show_step(attempt, &say)) {
        show_attempt(course);
        const Step *step = &attempt->steps.steps[attempt->steps.count - 1];
        if (step_is_of_node(step))
            cursor_to_slot(course->board,
                           slot_at(attempt->cluster->nodes[step->node].first_gpu, 0));
        else if (step->action == ACTION_WAIT)
            cursor_to_slot(course->board, step->from);
        else
            cursor_to_workload(course->board, step->workload);
        short_names_in(attempt->cluster, &say);
        message_set(course->board->message, STYLE_ACCENT, "%s%s", text_string(&say),
                    board_lesson_solved(course->board) ? "" : " Press s for the next step.");
    } else {
        message_set(course->board->message, STYLE_PLAIN,
                    "That was the whole answer. r starts again, for you to try it.");
    }
}

void course_undo(Course *course)
{
    if (course->attempt.lesson->proposal_count)
        attempt_next_proposal(&course->attempt);
    else if (!attempt_undo(&course->attempt))
        message_set(course->board->message, STYLE_PLAIN, "There is nothing to undo.");
    show_attempt(course);
}

void course_restart(Course *course)
{
    attempt_restart(&course->attempt);
    begin_attempt(course);
}
