#include "tui/app/actions.h"

#include "tui/app/runs.h"
#include "tui/app/screen.h"
#include "tui/board/cursor.h"
#include "tui/board/drag.h"
#include "tui/board/search.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/edits.h"
#include "tui/editor/proposal.h"
#include "tui/start/course.h"
#include "tui/view/board_view.h"
#include "tui/view/compare_view.h"
#include "tui/view/plan_view.h"
#include "tui/view/start_view.h"
#include "tui/view/tradeoff_view.h"

enum {
    ANYWHERE = (MODE_LESSON << 1) - 1,
    LISTS = MODE_START | MODE_COURSE,
    BROWSING = MODE_BOARD | MODE_RUNNING | MODE_PROPOSAL,
    ON_GRID = BROWSING | MODE_DRAGGING | MODE_LESSON | MODE_LESSON_DRAGGING,
    DRAGGING = MODE_DRAGGING | MODE_LESSON_DRAGGING,
    CHARTS = MODE_COMPARE | MODE_TRADEOFF,
    PLANNING = MODE_BOARD | MODE_PROPOSAL | MODE_PLAN,
    ANY_TAB = PLANNING | CHARTS,
};

static void request(App *app, int what)
{
    app->request = (Request)what;
}

static void leave(App *app)
{
    app->request = REQUEST_QUIT;
}

static void quit(App *app)
{
    dialog_keep_work_then(app, leave);
}

static void open_file(App *app)
{
    dialog_keep_work_then(app, dialog_open_file);
}

static bool on_workload(const App *app)
{
    return cursor_workload(app) != NO_WORKLOAD;
}

static bool on_movable(const App *app)
{
    return on_workload(app) && !app->shown.cluster->workloads[cursor_workload(app)].pinned;
}

static bool on_start_screen(const App *app)
{
    return app->view == VIEW_START;
}

static bool on_gpu(const App *app)
{
    return cursor_gpu(app) != NO_GPU;
}

static bool on_misfit(const App *app)
{
    return app->cursor.in_tray && runs_may_make_room(app, cursor_workload(app));
}

static bool tray_is_elsewhere(const App *app)
{
    return app->shown.pending_count && !app->cursor.in_tray && !app_dragging(app);
}

static bool has_nodes(const App *app)
{
    return app->shown.cluster->node_count > 1;
}

static bool is_modified(const App *app)
{
    return app->document.modified && !app_proposing(app);
}

static bool has_plan(const App *app)
{
    return app_proposing(app) ||
           (app->shown.changed_count && !document_version(&app->document)->no_plan);
}

static bool has_unseen_plan(const App *app)
{
    return has_plan(app) && app->view == VIEW_BOARD;
}

static bool has_document(const App *app)
{
    return app->document.count > 0;
}

static bool is_searching(const App *app)
{
    return app->search.length || app_proposing(app);
}

static bool has_more_gpus(const App *app)
{
    return app->overview || app->grid.height > 2 * app->grid.area.height;
}

static bool is_zoomed_in(const App *app)
{
    return !app->overview;
}

static bool can_undo(const App *app)
{
    return app->document.current > 0;
}

static bool is_unsolved(const App *app)
{
    return !course_solved(app);
}

#define RUN(function) .run = (function)
#define WITH(function, value) .run_with = (function), .argument = (value)
#define FOOTER(text) .hint = HINT_IN_FOOTER, .label = (text)
#define SPARE(text) .hint = HINT_IF_ROOM, .label = (text)
#define CORNER(text) .hint = HINT_IN_CORNER, .label = (text)
#define STATUS(text) .hint = HINT_BY_STATUS, .label = (text)

static const char CHOOSING[] = "The start screen";
static const char DECIDING[] = "A proposal";
static const char STEPS[] = "The Plan view";
static const char COMPARING[] = "The Compare and Trade-off views";
static const char BY_HAND[] = "Moving a workload";
static const char LEARNING[] = "A lesson";
static const char RUNS[] = "Planning";
static const char MARKS[] = "Drains, cordons and pins";
static const char EDITS[] = "What-if edits";
static const char FILES[] = "Files";
static const char FINDING[] = "Looking around";
static const char GENERAL[] = "Views and help";

/* Keys are billed in this order, so the ones that matter most come first. */
/* clang-format off */
const Action actions[] = {
    {CHOOSING, LISTS, {PRESS_ENTER, ' '}, "Open the selected entry", RUN(start_view_choose), FOOTER("Open")},
    {CHOOSING, MODE_START, {PRESS_ESCAPE}, "Return to the open cluster", RUN(screen_back), FOOTER("Back"), .useful = has_document},
    {CHOOSING, MODE_COURSE, {PRESS_ESCAPE}, "Leave the list of lessons", RUN(screen_back), FOOTER("Back")},

    {DECIDING, MODE_PROPOSAL | MODE_PLAN, {PRESS_ENTER}, "Accept the proposal", RUN(proposal_accept), FOOTER("Accept"), .useful = app_proposing},
    {DECIDING, MODE_PROPOSAL, {PRESS_ESCAPE}, "Discard the proposal", RUN(proposal_discard), FOOTER("Discard")},
    {DECIDING, MODE_RUNNING, {PRESS_ESCAPE}, "Cancel the run", RUN(runs_cancel), FOOTER("Cancel")},

    {STEPS, MODE_PLAN, {PRESS_RIGHT, 'l'}, "Play on: replicas appear, then originals go", WITH(screen_move, MOTION_RIGHT), FOOTER("Next"), .useful = has_plan},
    {STEPS, MODE_PLAN, {PRESS_LEFT, 'h'}, "Play backwards", WITH(screen_move, MOTION_LEFT), SPARE("Previous"), .useful = has_plan},
    {STEPS, MODE_PLAN, {' '}, "Play or pause the whole plan", RUN(plan_view_toggle_play), FOOTER("Play"), .useful = has_plan},
    {STEPS, MODE_PLAN | MODE_PROPOSAL, {'v'}, "Show the plan in full: proof, metrics, what is left", RUN(dialog_plan_details), STATUS("Details"), .useful = has_plan},

    {COMPARING, MODE_COMPARE, {PRESS_ENTER}, "Propose the selected method's plan", RUN(compare_view_propose), FOOTER("Propose")},
    {COMPARING, MODE_COMPARE, {PRESS_TAB}, "Compare the methods on the next goal", RUN(compare_view_next_goal), FOOTER("Next goal")},
    {COMPARING, MODE_TRADEOFF, {PRESS_ENTER}, "Propose the selected point's plan", RUN(tradeoff_view_propose), FOOTER("Propose")},
    {COMPARING, CHARTS | MODE_PLAN, {PRESS_ESCAPE}, "Stop solving, or go back to the board", RUN(screen_back), FOOTER("Back"), .hint_modes = CHARTS},

    {BY_HAND, MODE_BOARD | MODE_LESSON, {' '}, "Lift the selected workload", RUN(drag_begin_by_keys), STATUS("Lift"), .useful = on_movable},
    {BY_HAND, DRAGGING, {' ', PRESS_ENTER}, "Drop it here", RUN(drag_drop), FOOTER("Drop")},
    {BY_HAND, DRAGGING, {PRESS_ESCAPE}, "Put it back", RUN(drag_cancel), FOOTER("Put back")},
    {BY_HAND, DRAGGING, {'n'}, "Go to its next legal slot", WITH(drag_next_slot, 1), FOOTER("Next slot")},
    {BY_HAND, DRAGGING, {'N'}, "Go to its previous legal slot", WITH(drag_next_slot, -1)},
    {BY_HAND, MODE_BOARD | MODE_DRAGGING, {'t'}, "Hint: show the best slot for it, and why", RUN(drag_hint), FOOTER("Hint"), .hint_modes = MODE_DRAGGING, .useful = on_movable},
    {BY_HAND, MODE_BOARD | MODE_DRAGGING, {'m'}, "Move it to any GPU, chosen from a list", RUN(dialog_move_to), FOOTER("Move to…"), .hint_modes = MODE_DRAGGING, .useful = on_movable},

    {LEARNING, MODE_LESSON, {PRESS_ENTER}, "Go on to the next lesson, once this one is solved", RUN(course_go_on), FOOTER("Next"), .useful = course_solved},
    {LEARNING, MODE_LESSON | MODE_LESSON_DRAGGING, {'t'}, "Get a hint", RUN(course_hint), FOOTER("Hint"), .useful = is_unsolved},
    {LEARNING, MODE_LESSON, {'s'}, "Show me: play a step of the solver's answer", RUN(course_show_step), FOOTER("Show me"), .useful = is_unsolved},
    {LEARNING, MODE_LESSON, {'u'}, "Take a move back", RUN(course_undo), FOOTER("Undo")},
    {LEARNING, MODE_LESSON, {'r'}, "Start the lesson again", RUN(course_restart), FOOTER("Restart")},
    {LEARNING, MODE_LESSON, {'n'}, "Skip to the next lesson or puzzle", RUN(course_play_next), SPARE("Skip"), .useful = is_unsolved},
    {LEARNING, MODE_LESSON | MODE_LESSON_DRAGGING, {'v'}, "Read the lesson's text", RUN(dialog_lesson)},
    {LEARNING, MODE_LESSON, {PRESS_ESCAPE}, "Go back to the list of lessons", RUN(course_open), FOOTER("Lessons")},

    {RUNS, PLANNING, {'i'}, "Initial: place what is pending, empty drained GPUs", WITH(runs_start_goal, GOAL_INITIAL), FOOTER("Initial"), .hint_modes = MODE_BOARD},
    {RUNS, PLANNING, {'c'}, "Compact: free the most GPUs, moving least", WITH(runs_start_goal, GOAL_COMPACT), FOOTER("Compact"), .hint_modes = MODE_BOARD},
    {RUNS, PLANNING, {'r'}, "Reconfigure: free the most GPUs, wasting least", WITH(runs_start_goal, GOAL_RECONFIGURE), FOOTER("Reconfigure"), .hint_modes = MODE_BOARD},
    {RUNS, PLANNING, {0}, "Joint: place pending workloads and compact", WITH(runs_start_goal, GOAL_JOINT)},
    {RUNS, PLANNING, {0}, "Make room for all pending workloads, moving least", WITH(runs_start_goal, GOAL_MAKE_ROOM)},
    {RUNS, ANY_TAB, {'R'}, "Run any goal, with a method, limits and a window", RUN(dialog_run), FOOTER("Run…"), .hint_modes = MODE_BOARD | CHARTS},
    {RUNS, MODE_BOARD, {'w'}, "Make room for this pending workload, in fewest moves", RUN(runs_make_room), STATUS("Make room"), .useful = on_misfit},
    {RUNS, ANY_TAB | MODE_RUNNING, {'H'}, "Headroom, and why workloads do not fit", RUN(dialog_headroom)},
    {RUNS, MODE_BOARD, {'T'}, "Take the board as what is running now", RUN(edits_mark_done)},

    {MARKS, MODE_BOARD, {'D'}, "Drain the node, or stop draining it", WITH(edits_drain, SCOPE_NODE), STATUS("Drain node"), .useful = on_gpu},
    {MARKS, MODE_BOARD, {'d'}, "Drain the GPU, or stop draining it", WITH(edits_drain, SCOPE_GPU)},
    {MARKS, MODE_BOARD, {'O'}, "Cordon or uncordon the node", WITH(edits_cordon, SCOPE_NODE)},
    {MARKS, MODE_BOARD, {'o'}, "Cordon or uncordon the GPU", WITH(edits_cordon, SCOPE_GPU)},
    {MARKS, MODE_BOARD, {'p'}, "Pin or unpin the workload; on a free slice, its GPU's", WITH(edits_pin, SCOPE_WORKLOAD)},
    {MARKS, MODE_BOARD, {'P'}, "Pin or unpin every workload on the node", WITH(edits_pin, SCOPE_NODE)},
    {MARKS, MODE_BOARD, {0}, "Pin or unpin every workload on the GPU", WITH(edits_pin, SCOPE_GPU)},

    {EDITS, MODE_BOARD, {'a'}, "Add a workload, by profile or LLM size", RUN(dialog_add_workload), SPARE("Add")},
    {EDITS, MODE_BOARD, {'E', PRESS_F2}, "Edit the workload: rename, resize or scale it", RUN(dialog_edit_workload), SPARE("Edit"), .useful = on_workload},
    {EDITS, MODE_BOARD, {'+'}, "Scale up: add a replica", WITH(edits_scale, 1)},
    {EDITS, MODE_BOARD, {'-'}, "Scale down: remove a replica", WITH(edits_scale, -1)},
    {EDITS, MODE_BOARD, {'x', PRESS_DELETE}, "Remove the workload", RUN(edits_remove_workload)},
    {EDITS, MODE_BOARD, {'A'}, "Add nodes of any model", RUN(dialog_add_node)},
    {EDITS, MODE_BOARD, {'X'}, "Remove the node", RUN(edits_remove_node)},
    {EDITS, PLANNING, {'u'}, "Undo", RUN(edits_undo), FOOTER("Undo"), .hint_modes = MODE_BOARD, .useful = can_undo},
    {EDITS, MODE_BOARD | MODE_PLAN, {CONTROL('R'), 'U'}, "Redo", RUN(edits_redo)},
    {EDITS, MODE_BOARD | MODE_PROPOSAL, {'b'}, "Keep a named snapshot", RUN(dialog_take_snapshot)},
    {EDITS, MODE_BOARD, {'B'}, "Compare or restore snapshots", RUN(dialog_snapshots)},

    {FILES, PLANNING, {'e'}, "Export the plan: runbook, script, mig-parted, JSON", RUN(dialog_export), FOOTER("Export"), .hint_modes = MODE_PROPOSAL | MODE_PLAN, .useful = has_plan},
    {FILES, ANY_TAB, {'s', CONTROL('S')}, "Save the scenario", RUN(dialog_save), SPARE("Save"), .useful = is_modified},
    {FILES, MODE_BOARD, {'S'}, "Save as", RUN(dialog_save_as)},
    {FILES, MODE_BOARD | MODE_START, {CONTROL('O')}, "Open a scenario or a cluster dump", RUN(open_file), SPARE("Open a file"), .useful = on_start_screen},
    {FILES, MODE_BOARD, {'='}, "Show the cluster's description and import notes", RUN(dialog_notes)},

    {FINDING, ANYWHERE, {PRESS_UP, 'k'}, "Up", WITH(screen_move, MOTION_UP)},
    {FINDING, ANYWHERE, {PRESS_DOWN, 'j'}, "Down", WITH(screen_move, MOTION_DOWN)},
    {FINDING, ON_GRID | CHARTS, {PRESS_LEFT, 'h'}, "Left", WITH(screen_move, MOTION_LEFT)},
    {FINDING, ON_GRID | CHARTS, {PRESS_RIGHT, 'l'}, "Right", WITH(screen_move, MOTION_RIGHT)},
    {FINDING, ANYWHERE, {PRESS_PAGE_UP, CONTROL('B')}, "A page up", WITH(screen_move, MOTION_PAGE_UP)},
    {FINDING, ANYWHERE, {PRESS_PAGE_DOWN, CONTROL('F')}, "A page down", WITH(screen_move, MOTION_PAGE_DOWN)},
    {FINDING, ANYWHERE, {PRESS_HOME, 'g'}, "To the first", WITH(screen_move, MOTION_HOME)},
    {FINDING, ANYWHERE, {PRESS_END, 'G'}, "To the last", WITH(screen_move, MOTION_END)},
    {FINDING, BROWSING | MODE_DRAGGING, {'z'}, "Zoom between the board and the overview", RUN(board_view_zoom), STATUS("Zoom"), .useful = has_more_gpus},
    {FINDING, ON_GRID, {PRESS_TAB, PRESS_BACK_TAB}, "Switch between the GPUs and the pending tray", RUN(cursor_switch), STATUS("Tray"), .useful = tray_is_elsewhere},
    {FINDING, BROWSING | MODE_DRAGGING, {']'}, "Go to the next node", WITH(cursor_next_node, 1), STATUS("Next node"), .useful = has_nodes},
    {FINDING, BROWSING | MODE_DRAGGING, {'['}, "Go to the previous node", WITH(cursor_next_node, -1)},
    {FINDING, MODE_BOARD, {PRESS_ENTER}, "Inspect the selection, or zoom in from the overview", RUN(board_view_enter), STATUS("Inspect"), .useful = is_zoomed_in},
    {FINDING, BROWSING | MODE_LESSON, {'I'}, "Inspect the selected workload and its GPU", RUN(dialog_inspect)},
    {FINDING, BROWSING, {'/'}, "Search for a workload, profile, node or GPU", RUN(dialog_search), SPARE("Search")},
    {FINDING, BROWSING, {'n'}, "Go to the next match, or else the next changed GPU", WITH(search_next, 1), STATUS("Next"), .useful = is_searching},
    {FINDING, BROWSING, {'N'}, "Go to the previous one", WITH(search_next, -1)},
    {FINDING, BROWSING, {'f'}, "Filter the GPUs: wasteful, changed, by node or model", RUN(dialog_filter), SPARE("Filter")},
    {FINDING, BROWSING, {'>'}, "Sort the GPUs another way", RUN(board_view_next_sort)},
    {FINDING, MODE_BOARD, {PRESS_ESCAPE}, "Clear the search, the filter and the sorting", RUN(board_view_clear)},

    {GENERAL, ANY_TAB, {'1'}, "Show the board", WITH(screen_show, VIEW_BOARD)},
    {GENERAL, ANY_TAB, {'2'}, "Show the plan's steps", WITH(screen_show, VIEW_PLAN), FOOTER("Steps"), .hint_modes = MODE_PROPOSAL, .useful = has_unseen_plan},
    {GENERAL, ANY_TAB, {'3'}, "Compare the methods", WITH(screen_show, VIEW_COMPARE)},
    {GENERAL, ANY_TAB, {'4'}, "Show the trade-off of GPUs freed and slices moved", WITH(screen_show, VIEW_TRADEOFF)},
    {GENERAL, MODE_BOARD, {'0'}, "Go to the start screen: examples, a new cluster", RUN(start_view_open)},
    {GENERAL, MODE_BOARD | MODE_START, {'L'}, "Learn MIG: lessons and puzzles", RUN(course_open)},
    {GENERAL, ANYWHERE & ~DRAGGING, {':', CONTROL('P')}, "Find any command by name", RUN(dialog_palette), FOOTER("Commands"), .hint_modes = ANY_TAB},
    {GENERAL, ANYWHERE, {'?', PRESS_F1}, "Help", RUN(dialog_help), CORNER("Help")},
    {GENERAL, ANYWHERE, {CONTROL('L')}, "Repaint the screen", WITH(request, REQUEST_REPAINT)},
    {GENERAL, ANYWHERE, {CONTROL('Z')}, "Suspend", WITH(request, REQUEST_SUSPEND)},
    {GENERAL, ANYWHERE, {'q', CONTROL('C')}, "Quit, asking first about unsaved changes", RUN(quit), CORNER("Quit")},
    {0},
};
/* clang-format on */

const Action *action_find(int key, unsigned modes)
{
    for (const Action *action = actions; action->summary; action++) {
        for (int i = 0; i < ACTION_MAX_KEYS && action->keys[i]; i++) {
            if (action->keys[i] == key && action->modes & modes)
                return action;
        }
    }
    return NULL;
}

void action_run(const Action *action, App *app)
{
    if (action->run)
        action->run(app);
    else
        action->run_with(app, action->argument);
}

bool action_hinted(const Action *action, const App *app, KeyHint hint)
{
    const Mode mode = app_mode(app);
    const bool demoted = action->hint_modes && !(action->hint_modes & mode);
    return (demoted ? HINT_IF_ROOM : action->hint) == hint && action->modes & mode &&
           (!action->useful || action->useful(app));
}

void action_add_keys(const Action *action, Text *out)
{
    for (int i = 0; i < ACTION_MAX_KEYS && action->keys[i]; i++)
        text_addf(out, "%s%s", i ? ", " : "", key_label(action->keys[i]).text);
}

bool action_motion(int key, Motion *motion)
{
    const Action *action = action_find(key, MODE_BOARD);
    if (!action || action->run_with != screen_move)
        return false;
    *motion = (Motion)action->argument;
    return true;
}
