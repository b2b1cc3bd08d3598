#include "tui/start/course.h"

#include <stdlib.h>

#include "core/io/disk/file.h"
#include "tui/board/cursor.h"
#include "tui/board/drag.h"
#include "tui/start/embedded.h"

const char *course_stars(int stars)
{
    static const char *const drawn[GRADE_MAX_STARS + 1] = {"☆☆☆", "★☆☆", "★★☆", "★★★"};
    return drawn[clamp_int(stars, 0, GRADE_MAX_STARS)];
}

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
        Text contents = {0};
        loaded = file_read(paths[i], &contents, error) &&
                 add_lesson(course, paths[i], text_string(&contents), contents.length, error);
        text_free(&contents);
    }
    return loaded;
}

static void stop_playing(Course *course)
{
    if (course->attempt.lesson)
        attempt_free(&course->attempt);
    course->attempt = (Attempt){0};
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
        menu_set_detail(item, "%s", course_stars(progress_stars(&course->progress, lesson->id)));
        item->about = alloc_string(lesson->task);
    }
    menu_add_heading(menu, "Practice");
    for (Level level = 0; level < LEVEL_COUNT; level++) {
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

void course_open(App *app)
{
    Course *course = &app->course;
    const bool returning = app_in_lesson(app);
    stop_playing(course);
    app_changed(app);
    const Embedded *file = course->lesson_count ? NULL : embedded_lessons;
    for (Error error; file && file->name; file++) {
        if (!add_lesson(course, file->name, (const char *)file->bytes, file->length, &error))
            app_say(app, STYLE_BAD, "%s", error.message);
    }
    if (!returning) {
        progress_free(&course->progress);
        course->progress = progress_load();
    }
    app->view = VIEW_COURSE;
    menu_free(&app->start_menu);
    list_lessons(course, &app->start_menu);
    menu_select_value(&app->start_menu, returning ? course->entry : first_unfinished(course));
}

static void begin_position(App *app)
{
    app_begin(app);
    if (app->shown.pending_count)
        cursor_to_workload(app, app->shown.pending[0]);
}

static void play(App *app, int entry, int puzzle_number)
{
    Course *course = &app->course;
    Lesson *puzzle = NULL;
    if (entry >= course->lesson_count) {
        const Level level = (Level)(entry - course->lesson_count);
        Error error;
        puzzle_number = max_int(puzzle_number, course->progress.puzzles[level] + 1);
        puzzle = puzzle_make(level, puzzle_number, &error);
        if (!puzzle) {
            app_say(app, STYLE_BAD, "No puzzle: %s.", error.message);
            return;
        }
    }
    stop_playing(course);
    course->entry = entry;
    course->puzzle = puzzle;
    course->puzzle_number = puzzle_number;
    course->attempt = attempt_new(puzzle ? puzzle : course->lessons[entry]);
    begin_position(app);
}

void course_play_selected(App *app)
{
    play(app, menu_selected(&app->start_menu)->value, 1);
}

void course_play_next(App *app)
{
    const Course *course = &app->course;
    if (course->puzzle)
        play(app, course->entry, course->puzzle_number + 1);
    else
        play(app, course->entry + 1, 1);
}

void course_go_on(App *app)
{
    if (course_solved(app))
        course_play_next(app);
    else
        drag_begin_by_keys(app);
}

bool course_solved(const App *app)
{
    return app_in_lesson(app) && attempt_solved(&app->course.attempt);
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
                                     (Level)(course->entry - course->lesson_count),
                                     course->puzzle_number, &error)
            : progress_record_lesson(&course->progress, course->attempt.lesson->id, stars, &error);
    if (!saved)
        text_addf(say, " Your progress was not saved: %s.", error.message);
}

bool course_move(App *app, int workload, Slot slot)
{
    static const Style styles[] = {[VERDICT_REFUSED] = STYLE_BAD,
                                   [VERDICT_POOR] = STYLE_WARNING,
                                   [VERDICT_FINE] = STYLE_PLAIN,
                                   [VERDICT_SOLVED] = STYLE_GOOD};
    Text say = {0};
    const Verdict verdict = attempt_move(&app->course.attempt, workload, slot, &say);
    if (verdict == VERDICT_SOLVED)
        record_result(&app->course, &say);
    if (verdict != VERDICT_REFUSED)
        app_refresh(app);
    app_say(app, styles[verdict], "%s", text_string(&say));
    text_free(&say);
    return verdict != VERDICT_REFUSED;
}

void course_hint(App *app)
{
    Text say = {0};
    attempt_hint(&app->course.attempt, &say);
    app_say(app, STYLE_ACCENT, "%s", text_string(&say));
    text_free(&say);
}

void course_show_step(App *app)
{
    Attempt *attempt = &app->course.attempt;
    Text say = {0};
    if (attempt_show_step(attempt, &say)) {
        app_refresh(app);
        cursor_to_workload(app, attempt->steps.steps[attempt->steps.count - 1].workload);
        app_say(app, STYLE_ACCENT, "%s%s", text_string(&say),
                course_solved(app) ? "" : " Press s for the next step.");
    } else {
        app_say(app, STYLE_PLAIN, "That was the whole answer. r starts again, for you to try it.");
    }
    text_free(&say);
}

void course_undo(App *app)
{
    if (attempt_undo(&app->course.attempt))
        app_refresh(app);
    else
        app_say(app, STYLE_PLAIN, "There is nothing to undo.");
}

void course_restart(App *app)
{
    attempt_restart(&app->course.attempt);
    begin_position(app);
}
