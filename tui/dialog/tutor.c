/* The course's work for the solver: judging a step, finding a hint and making a puzzle. */
#include "tui/board/cursor.h"
#include "tui/dialog/busy.h"
#include "tui/dialog/dialogs.h"

/* errand->number is the Question. */
static bool answer(Errand *errand)
{
    attempt_answer(errand->editor->board->attempt, (Question)errand->number, &errand->text);
    return true;
}

/* After a poor move, the cursor goes back to that workload. */
static Dialog *show_answer(Errand *errand)
{
    BoardState *board = errand->editor->board;
    const Schedule *steps = &board->attempt->steps;
    const bool poor = errand->number == QUESTION_LAST_STEP;
    if (errand->failed)
        message_set(board->message, STYLE_BAD, "No feedback: %s.", errand->error.message);
    if (!errand->text.length)
        return NULL;
    message_take(board->message, poor ? STYLE_WARNING : STYLE_ACCENT, &errand->text);
    if (poor && !step_is_of_node(&steps->steps[steps->count - 1]))
        cursor_to_workload(board, steps->steps[steps->count - 1].workload);
    return NULL;
}

typedef struct {
    Errand errand;
    Course *course;
    PuzzleId id;
    Lesson *puzzle;
} Making;

static bool make_puzzle(Errand *errand)
{
    Making *making = (Making *)errand;
    making->puzzle = puzzle_make(making->id.level, making->id.number, &errand->error);
    return making->puzzle;
}

static Dialog *play_puzzle(Errand *errand)
{
    Making *making = (Making *)errand;
    if (errand->failed)
        message_set(errand->editor->message, STYLE_BAD, "No puzzle: %s.", errand->error.message);
    else
        course_play_puzzle(making->course, making->id, making->puzzle);
    making->puzzle = NULL;
    return NULL;
}

static void release_puzzle(Errand *errand)
{
    lesson_free(((Making *)errand)->puzzle);
}

Dialog *dialog_tutor(Editor *editor, Course *course)
{
    if (course->wanted.number) {
        Making *making = alloc_array(1, sizeof *making);
        *making = (Making){{.work = make_puzzle,
                            .finish = play_puzzle,
                            .release = release_puzzle,
                            .editor = editor},
                           course,
                           .id = course->wanted};
        course->wanted.number = 0;
        return dialog_busy("Making a puzzle", &making->errand);
    }
    const Question question = attempt_take_question(&course->attempt);
    if (question == QUESTION_NONE)
        return NULL;
    const Errand errand = {answer, .finish = show_answer, .editor = editor,
                           .number = (int)question};
    Dialog *dialog =
        dialog_busy(question == QUESTION_LAST_STEP ? "Judging that step" : "Looking for a hint",
                    alloc_copy(&errand, 1, sizeof errand));
    if (dialog)
        dialog->cancel = NULL; /* the step stays made */
    return dialog;
}
