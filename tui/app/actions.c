#include "tui/app/actions.h"

#include "tui/app/runs.h"
#include "tui/app/views.h"
#include "tui/board/cursor.h"
#include "tui/board/display.h"
#include "tui/board/drag.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/edits.h"
#include "tui/editor/plans.h"
#include "tui/editor/proposal.h"

enum {
    ANYWHERE = (MODE_LESSON << 1) - 1,
    LISTS = MODE_START | MODE_COURSE,
    BROWSING = MODE_BOARD | MODE_RUNNING | MODE_PROPOSAL | MODE_LATER,
    ON_GRID = BROWSING | MODE_DRAGGING | MODE_LESSON | MODE_LESSON_DRAGGING,
    DRAGGING = MODE_DRAGGING | MODE_LESSON_DRAGGING,
    CHARTS = MODE_COMPARE | MODE_TRADEOFF | MODE_SURVIVE,
    PLANNING = MODE_BOARD | MODE_PROPOSAL | MODE_PLAN,
    ANY_TAB = PLANNING | CHARTS | MODE_PLANS | MODE_SERVICES,
};

static void leave(App *app)
{
    app->request = REQUEST_QUIT;
}

static void quit(App *app)
{
    app_after_saving(app, leave);
}

static void ask_for_file(App *app)
{
    app_show_dialog(app, dialog_open_file(&app->editor), NULL);
}

static void open_file(App *app)
{
    app_after_saving(app, ask_for_file);
}

static void toggle_play(App *app)
{
    plan_view_toggle_play(&app->plan, proposal_shown_plan(&app->editor).plan);
}

static Dialog *zoom_in_or_inspect(BoardState *board)
{
    if (!board->overview || board->cursor.in_tray)
        return dialog_inspect(board);
    display_zoom(board);
    return NULL;
}

static bool is_proposing(const App *app)
{
    return board_proposing(&app->board);
}

static bool on_workload(const App *app)
{
    return cursor_workload(&app->board) != NO_WORKLOAD;
}

static bool on_movable(const App *app)
{
    return on_workload(app) &&
           board_may_move(app->board.shown.cluster, cursor_workload(&app->board)).kind ==
               REFUSAL_NONE;
}

static bool on_replica(const App *app)
{
    return cursor_service(&app->board) != NO_SERVICE;
}

static bool has_services(const App *app)
{
    return app->board.shown.cluster->service_count;
}

/* With services, the footer's spare room goes to the filter and to their table. */
static bool has_no_services(const App *app)
{
    return !has_services(app);
}

static bool on_lone_workload(const App *app)
{
    return on_workload(app) && !has_services(app);
}

static bool on_start_screen(const App *app)
{
    return app->view == VIEW_START;
}

static bool on_plans_view(const App *app)
{
    return app->view == VIEW_PLANS;
}

static bool on_gpu(const App *app)
{
    return cursor_gpu(&app->board) != NO_GPU;
}

static bool on_closed_gpu(const App *app)
{
    const Gpu *gpu = on_gpu(app) ? &app->board.shown.cluster->gpus[cursor_gpu(&app->board)] : NULL;
    return gpu && (gpu->drained || gpu->cordoned);
}

static bool on_open_gpu(const App *app)
{
    return on_gpu(app) && !on_closed_gpu(app);
}

static bool on_empty_static_gpu(const App *app)
{
    return on_open_gpu(app) &&
           cluster_gpu_is_static(app->board.shown.cluster, cursor_gpu(&app->board)) &&
           !info_covered(&app->board.shown, cursor_gpu(&app->board));
}

static bool has_job_ends(const App *app)
{
    return app->board.shown.has_ends;
}

static bool on_misfit(const App *app)
{
    return app->board.cursor.in_tray &&
           info_may_make_room(&app->board.shown, cursor_workload(&app->board));
}

static bool tray_is_elsewhere(const App *app)
{
    return app->board.shown.pending_count && !app->board.cursor.in_tray &&
           !board_dragging(&app->board);
}

static bool has_nodes(const App *app)
{
    return app->board.shown.cluster->node_count > 1;
}

static bool is_modified(const App *app)
{
    return app->editor.document.modified && !board_proposing(&app->board);
}

static bool has_plan(const App *app)
{
    const ShownPlan shown = proposal_shown_plan(&app->editor);
    return shown.proposed || (shown.wanted && !shown.failure);
}

static bool has_unseen_plan(const App *app)
{
    return has_plan(app) && app->view == VIEW_BOARD;
}

static bool has_better_run(const App *app)
{
    return app->editor.better.found;
}

static bool has_unnamed_plan(const App *app)
{
    const Editor *editor = &app->editor;
    return has_plan(app) &&
           !(is_proposing(app) ? plans_with_id(&editor->document, editor->proposal_id)
                               : plans_on_board(&editor->document));
}

static bool has_named_plans(const App *app)
{
    return app->editor.document.plan_count;
}

static bool on_plan_of_a_run(const App *app)
{
    return plans_at(&app->editor.document, app->alternative).saved.has_goal;
}

static bool has_document(const App *app)
{
    return app->editor.document.count > 0;
}

static bool is_searching(const App *app)
{
    return app->board.search.length || board_proposing(&app->board);
}

static bool has_more_gpus(const App *app)
{
    return app->board.overview || app->board.grid.height > 2 * app->board.grid.area.height;
}

static bool is_zoomed_in(const App *app)
{
    return !app->board.overview;
}

static bool can_undo(const App *app)
{
    return app->editor.document.current > 0;
}

static bool is_solved(const App *app)
{
    return board_lesson_solved(&app->board);
}

static bool is_unsolved(const App *app)
{
    return !is_solved(app);
}

#define APP(function) .on_app = (function)
#define APP_WITH(function, value) .on_app_with = (function), .argument = (value)
#define EDITOR(function) .on_editor = (function)
#define EDITOR_WITH(function, value) .on_editor_with = (function), .argument = (value)
#define BOARD(function) .on_board = (function)
#define BOARD_WITH(function, value) .on_board_with = (function), .argument = (value)
#define COURSE(function) .on_course = (function)
#define EDITOR_DIALOG(function) .editor_dialog = (function)
#define BOARD_DIALOG(function) .board_dialog = (function)
#define FOOTER(text) .hint = HINT_IN_FOOTER, .label = (text)
#define IF_ROOM(text) .hint = HINT_IF_ROOM, .label = (text)
#define CORNER(text) .hint = HINT_IN_CORNER, .label = (text)
#define STATUS(text) .hint = HINT_BY_STATUS, .label = (text)

static const char CHOOSING[] = "The start screen";
static const char DECIDING[] = "A proposal";
static const char STEPS[] = "The Plan view";
static const char COMPARING[] = "The Compare, Trade-off and Survive views";
static const char OWN_PLANS[] = "Your plans";
static const char SERVICES[] = "The Services view";
static const char JOBS[] = "Looking ahead to the ends of jobs";
static const char BY_HAND[] = "Moving a workload";
static const char LEARNING[] = "A lesson";
static const char RUNS[] = "Planning";
static const char MARKS[] = "Drains, cordons and pins";
static const char EDITS[] = "What-if edits";
static const char FILES[] = "Files";
static const char FINDING[] = "Looking around";
static const char GENERAL[] = "Views and help";

/* Key hints are shown in this order, so the ones that matter most come first. */
/* clang-format off */
const Action actions[] = {
    {CHOOSING, LISTS, {PRESS_ENTER, ' '}, "Open the selected entry", APP(views_open_entry), FOOTER("Open")},
    {CHOOSING, MODE_START, {PRESS_ESCAPE}, "Return to the open cluster", APP(views_back), FOOTER("Back"), .useful = has_document},
    {CHOOSING, MODE_COURSE, {PRESS_ESCAPE}, "Leave the list of lessons", APP(views_back), FOOTER("Back")},

    {DECIDING, MODE_PROPOSAL | MODE_PLAN, {PRESS_ENTER}, "Accept the proposal", EDITOR(proposal_accept), FOOTER("Accept"), .useful = is_proposing},
    {DECIDING, MODE_PROPOSAL, {PRESS_ESCAPE}, "Discard the proposal", EDITOR(proposal_discard), FOOTER("Discard")},
    {DECIDING, MODE_RUNNING, {PRESS_ESCAPE}, "Cancel the run", APP(runs_cancel), FOOTER("Cancel")},
    {DECIDING, PLANNING, {'!'}, "Start the run that is offered for what is wrong or unmet", APP(runs_start_better), FOOTER("Do better"), .useful = has_better_run},

    {STEPS, MODE_PLAN, {PRESS_RIGHT, 'l'}, "Play on: replicas appear, then originals go", APP_WITH(views_move, MOTION_RIGHT), FOOTER("Next"), .useful = has_plan},
    {STEPS, MODE_PLAN, {PRESS_LEFT, 'h'}, "Play backwards", APP_WITH(views_move, MOTION_LEFT), IF_ROOM("Previous"), .useful = has_plan},
    {STEPS, MODE_PLAN, {' '}, "Play or pause the whole plan", APP(toggle_play), FOOTER("Play"), .useful = has_plan},
    {STEPS, MODE_PLAN | MODE_PROPOSAL, {'v'}, "Show the plan in full: proof, metrics, what is left", EDITOR_DIALOG(dialog_plan_details), STATUS("Details"), .useful = has_plan},

    {COMPARING, MODE_COMPARE, {PRESS_ENTER}, "Propose the selected method's plan", APP(runs_propose_selected), FOOTER("Propose")},
    {COMPARING, MODE_COMPARE, {PRESS_TAB}, "Compare the methods on the next goal", APP(runs_next_question), FOOTER("Next goal")},
    {COMPARING, MODE_TRADEOFF, {PRESS_ENTER}, "Propose the selected point's plan", APP(runs_propose_selected), FOOTER("Propose")},
    {COMPARING, MODE_TRADEOFF, {PRESS_TAB}, "Plot the next axis: GPUs, nodes, cost or the wait", APP(runs_next_question), FOOTER("Next axis")},
    {COMPARING, MODE_SURVIVE, {PRESS_ENTER}, "Propose the recovery from the selected failure", APP(runs_propose_selected), FOOTER("Recover")},
    {COMPARING, MODE_SURVIVE, {PRESS_TAB}, "Fail each node, each zone or each GPU", APP(runs_next_question), FOOTER("Node, zone or GPU")},
    {COMPARING, CHARTS, {'R'}, "Set the goal, the method and the limits", APP(runs_ask_options), FOOTER("Options…")},
    {COMPARING, MODE_COMPARE, {'3'}, "Compare your own plans instead", APP(views_compare), FOOTER("Your plans")},
    {COMPARING, CHARTS | MODE_PLAN | MODE_PLANS | MODE_SERVICES, {PRESS_ESCAPE}, "Stop solving, or go back to the board", APP(views_back), IF_ROOM("Back")},

    {OWN_PLANS, MODE_PLANS, {PRESS_ENTER}, "Put the selected plan on the board", APP(views_open_plan), FOOTER("Open")},
    {OWN_PLANS, MODE_PLANS, {'a'}, "Plan it again, with the same edits and options", APP(views_plan_again), FOOTER("Plan again"), .useful = on_plan_of_a_run},
    {OWN_PLANS, MODE_PLANS, {'v'}, "Show its edits, and what it changes", APP(views_about_plan), STATUS("Details")},
    {OWN_PLANS, MODE_PLANS, {'x', PRESS_DELETE}, "Delete it", APP(views_delete_plan), STATUS("Delete"), .useful = has_named_plans},
    {OWN_PLANS, ANY_TAB, {'W'}, "Check whether the plans still hold on a fresh dump", EDITOR_DIALOG(dialog_fresh_dump), FOOTER("Fresh dump…"), .useful = on_plans_view},
    {OWN_PLANS, MODE_PLANS, {'3'}, "Compare the methods instead", APP(views_compare), FOOTER("Methods")},
    {OWN_PLANS, PLANNING | MODE_PLANS, {'b'}, "Name the proposal or the board, and keep it", EDITOR_DIALOG(dialog_name_plan), STATUS("Name it"), .useful = has_unnamed_plan},
    {OWN_PLANS, PLANNING | CHARTS, {'B'}, "Compare your plans, or go back to the cluster as found", APP_WITH(views_show, VIEW_PLANS), STATUS("Your plans"), .useful = has_named_plans},

    {SERVICES, MODE_SERVICES, {PRESS_ENTER}, "Show the selected service's GPUs on the board", APP(views_open_service), FOOTER("Show its GPUs"), .useful = has_services},
    {SERVICES, MODE_SERVICES, {'/'}, "Find services by name", APP(views_find_service), FOOTER("Find"), .useful = has_services},

    {BY_HAND, MODE_BOARD | MODE_LESSON, {' '}, "Lift the selected workload", BOARD(drag_begin_by_keys), STATUS("Lift"), .useful = on_movable},
    {BY_HAND, DRAGGING, {' ', PRESS_ENTER}, "Drop it here", APP(views_drop), FOOTER("Drop")},
    {BY_HAND, DRAGGING, {PRESS_ESCAPE}, "Put it back", BOARD(drag_cancel), FOOTER("Put back")},
    {BY_HAND, DRAGGING, {'n'}, "Go to its next legal slot", BOARD_WITH(drag_next_slot, 1), FOOTER("Next slot")},
    {BY_HAND, DRAGGING, {'N'}, "Go to its previous legal slot", BOARD_WITH(drag_next_slot, -1)},
    {BY_HAND, MODE_BOARD | MODE_DRAGGING, {'t'}, "Hint: show the best slot for it, and why", BOARD(drag_hint), FOOTER("Hint"), .hint_modes = MODE_DRAGGING, .useful = on_movable},
    {BY_HAND, MODE_BOARD | MODE_DRAGGING, {'m'}, "Move it to any GPU, chosen from a list", EDITOR_DIALOG(dialog_move_to), FOOTER("Move to…"), .hint_modes = MODE_DRAGGING, .useful = on_movable},

    {JOBS, MODE_BOARD, {'J'}, "Show the board when the first job has ended", EDITOR(later_step), STATUS("Job ends"), .useful = has_job_ends},
    {JOBS, MODE_LATER, {'J'}, "Go on to the next end of a job", EDITOR(later_step), FOOTER("Next end")},
    {JOBS, MODE_LATER, {PRESS_ENTER}, "Make the wait for these jobs a part of the plan", EDITOR(later_keep), FOOTER("Wait for them")},
    {JOBS, MODE_LATER, {PRESS_ESCAPE}, "Go back to the present", EDITOR(later_leave), FOOTER("Back to now")},

    {LEARNING, MODE_LESSON, {PRESS_ENTER}, "Wait for a job, work on an empty node, accept a proposal, or go on", COURSE(course_go_on), FOOTER("Next"), .useful = is_solved},
    {LEARNING, MODE_LESSON | MODE_LESSON_DRAGGING, {'t'}, "Get a hint", COURSE(course_hint), FOOTER("Hint"), .useful = is_unsolved},
    {LEARNING, MODE_LESSON, {'s'}, "Show me: play a step of the solver's answer", COURSE(course_show_step), FOOTER("Show me"), .useful = is_unsolved},
    {LEARNING, MODE_LESSON, {'u'}, "Take a step back, or see the next proposal", COURSE(course_undo), FOOTER("Undo")},
    {LEARNING, MODE_LESSON, {'r'}, "Start the lesson again", COURSE(course_restart), FOOTER("Restart")},
    {LEARNING, MODE_LESSON, {'n'}, "Skip to the next lesson or puzzle", COURSE(course_play_next), IF_ROOM("Skip"), .useful = is_unsolved},
    {LEARNING, MODE_LESSON | MODE_LESSON_DRAGGING, {'v'}, "Read the lesson's text", BOARD_DIALOG(dialog_lesson)},
    {LEARNING, MODE_LESSON, {PRESS_ESCAPE}, "Go back to the list of lessons", APP_WITH(views_show, VIEW_COURSE), FOOTER("Lessons")},

    {RUNS, PLANNING | MODE_PLANS, {'R'}, "Run: choose a task, then its method and limits", APP(runs_ask_task), FOOTER("Run…"), .hint_modes = MODE_BOARD},
    {RUNS, PLANNING, {'i'}, "Initial: place waiting pods", APP_WITH(runs_start_goal, GOAL_INITIAL), FOOTER("Place"), .hint_modes = MODE_BOARD},
    {RUNS, PLANNING, {'c'}, "Compact: free the most GPUs, moving least", APP_WITH(runs_start_goal, GOAL_COMPACT), FOOTER("Compact"), .hint_modes = MODE_BOARD},
    {RUNS, PLANNING, {'r'}, "Reconfigure: free the most GPUs, wasting least", APP_WITH(runs_start_goal, GOAL_RECONFIGURE)},
    {RUNS, PLANNING, {0}, "Joint: place pending workloads and compact", APP_WITH(runs_start_goal, GOAL_JOINT)},
    {RUNS, PLANNING, {0}, "Make room for all pending workloads, moving least", APP_WITH(runs_start_goal, GOAL_MAKE_ROOM)},
    {RUNS, PLANNING, {'C'}, "Consolidate: cut the bill by handing nodes back", APP_WITH(runs_start_goal, GOAL_CONSOLIDATE)},
    {RUNS, PLANNING, {0}, "Spread replicas until each service is within its limits", APP_WITH(runs_start_goal, GOAL_SPREAD)},
    {RUNS, PLANNING, {'M'}, "Maintain every node in turn: the goal roll, with its limits", APP_WITH(runs_ask_options_for, GOAL_ROLL)},
    {RUNS, MODE_BOARD, {'F'}, "Fail the node, GPU or zone, and plan the recovery", APP(runs_ask_failure)},
    {RUNS, MODE_BOARD, {'w'}, "Make room for this pending workload, in fewest moves", APP(runs_make_room), STATUS("Make room"), .useful = on_misfit},
    {RUNS, ANY_TAB | MODE_RUNNING, {'H'}, "Headroom, and why workloads do not fit", EDITOR_DIALOG(dialog_headroom)},
    {RUNS, MODE_BOARD, {'T'}, "Take the steps as done, and start new ones from the board", EDITOR(edits_mark_done)},

    {MARKS, MODE_BOARD, {'D'}, "Drain the node, or stop draining it", EDITOR_WITH(marks_drain, SCOPE_NODE), STATUS("Drain node"), .useful = on_open_gpu},
    {MARKS, MODE_BOARD, {'d'}, "Drain the GPU, or stop draining it", EDITOR_WITH(marks_drain, SCOPE_GPU)},
    {MARKS, MODE_BOARD, {'O'}, "Cordon or uncordon the node", EDITOR_WITH(marks_cordon, SCOPE_NODE)},
    {MARKS, MODE_BOARD, {'o'}, "Cordon or uncordon the GPU", EDITOR_WITH(marks_cordon, SCOPE_GPU)},
    {MARKS, MODE_BOARD, {'K'}, "Undrain: bring the node back, lifting drains and cordons", EDITOR(marks_undrain), STATUS("Undrain"), .useful = on_closed_gpu},
    {MARKS, MODE_BOARD, {'Z'}, "By zone, pool or name: drain, cordon or undrain", EDITOR_DIALOG(dialog_drain_area)},
    {MARKS, MODE_BOARD, {'p'}, "Pin or unpin the workload; on a free slice, its GPU's", EDITOR_WITH(marks_pin, SCOPE_WORKLOAD)},
    {MARKS, MODE_BOARD, {'P'}, "Pin or unpin every workload on the node", EDITOR_WITH(marks_pin, SCOPE_NODE)},
    {MARKS, MODE_BOARD, {0}, "Pin or unpin every workload on the GPU", EDITOR_WITH(marks_pin, SCOPE_GPU)},

    {EDITS, MODE_BOARD, {'a'}, "Add a workload or a job, by profile or LLM size", EDITOR_DIALOG(dialog_add_workload), IF_ROOM("Add"), .useful = has_no_services},
    {EDITS, MODE_BOARD, {'E', PRESS_F2}, "Edit the workload: rename, resize or scale it", EDITOR_DIALOG(dialog_edit_workload), IF_ROOM("Edit"), .useful = on_lone_workload},
    {EDITS, MODE_BOARD, {'V'}, "Service: make the workload's, or edit its limits", EDITOR_DIALOG(dialog_service)},
    {EDITS, MODE_BOARD, {'+'}, "Scale up: add a replica", EDITOR_DIALOG(dialog_scale_up)},
    {EDITS, MODE_BOARD, {'-'}, "Scale down: remove a replica", EDITOR_DIALOG(dialog_scale_down)},
    {EDITS, MODE_BOARD, {'x', PRESS_DELETE}, "Remove the workload; again, free its slices on the board", EDITOR(edits_remove_workload)},
    {EDITS, MODE_BOARD, {'A'}, "Add nodes of any model", EDITOR_DIALOG(dialog_add_node)},
    {EDITS, MODE_BOARD, {'X'}, "Remove the node", EDITOR(edits_remove_node)},
    {EDITS, MODE_BOARD, {'Y'}, "Layout: change that of an emptied static node", EDITOR_DIALOG(dialog_layout), STATUS("Layout"), .useful = on_empty_static_gpu},
    {EDITS, PLANNING, {'u'}, "Undo", EDITOR(edits_undo), FOOTER("Undo"), .hint_modes = MODE_BOARD, .useful = can_undo},
    {EDITS, MODE_BOARD | MODE_PLAN, {CONTROL('R'), 'U'}, "Redo", EDITOR(edits_redo)},

    {FILES, PLANNING, {'e'}, "Export the plan: runbook, script, mig-parted, ConfigMap, JSON", EDITOR_DIALOG(dialog_export), FOOTER("Export"), .useful = has_plan},
    {FILES, ANY_TAB, {'s', CONTROL('S')}, "Save the cluster as found, the edits and the plans", EDITOR_DIALOG(dialog_save), FOOTER("Save"), .hint_modes = PLANNING | MODE_PLANS, .useful = is_modified},
    {FILES, ANY_TAB, {'S'}, "Save as, or save the board as the real state", EDITOR_DIALOG(dialog_save_as)},
    {FILES, MODE_BOARD | MODE_START, {CONTROL('O')}, "Open a scenario or a cluster dump", APP(open_file), IF_ROOM("Open a file"), .useful = on_start_screen},
    {FILES, MODE_BOARD, {'='}, "Show the cluster's description and import notes", EDITOR_DIALOG(dialog_notes)},

    {FINDING, ANYWHERE, {PRESS_UP, 'k'}, "Up", APP_WITH(views_move, MOTION_UP)},
    {FINDING, ANYWHERE, {PRESS_DOWN, 'j'}, "Down", APP_WITH(views_move, MOTION_DOWN)},
    {FINDING, ON_GRID | CHARTS | MODE_PLANS, {PRESS_LEFT, 'h'}, "Left", APP_WITH(views_move, MOTION_LEFT)},
    {FINDING, ON_GRID | CHARTS | MODE_PLANS, {PRESS_RIGHT, 'l'}, "Right", APP_WITH(views_move, MOTION_RIGHT)},
    {FINDING, ANYWHERE, {PRESS_PAGE_UP, CONTROL('B')}, "A page up", APP_WITH(views_move, MOTION_PAGE_UP)},
    {FINDING, ANYWHERE, {PRESS_PAGE_DOWN, CONTROL('F')}, "A page down", APP_WITH(views_move, MOTION_PAGE_DOWN)},
    {FINDING, ANYWHERE, {PRESS_HOME, 'g'}, "To the first", APP_WITH(views_move, MOTION_HOME)},
    {FINDING, ANYWHERE, {PRESS_END, 'G'}, "To the last", APP_WITH(views_move, MOTION_END)},
    {FINDING, BROWSING | MODE_DRAGGING, {'z'}, "Zoom between the board and the overview", BOARD(display_zoom), STATUS("Zoom"), .useful = has_more_gpus},
    {FINDING, BROWSING | MODE_DRAGGING, {'_'}, "Fold each node into one line, or unfold them", BOARD(display_fold), STATUS("Fold"), .useful = has_more_gpus},
    {FINDING, BROWSING, {'*'}, "Show only the GPUs of this workload's service, or all", BOARD(display_replicas), STATUS("Replicas"), .useful = on_replica},
    {FINDING, BROWSING, {'y'}, "Colour by service, or by profile", BOARD(display_switch_colours), STATUS("Colours"), .useful = has_services},
    {FINDING, ON_GRID, {PRESS_TAB, PRESS_BACK_TAB}, "Switch between the GPUs and the pending tray", BOARD(cursor_switch), STATUS("Tray"), .useful = tray_is_elsewhere},
    {FINDING, BROWSING | MODE_DRAGGING, {']'}, "Go to the next node", BOARD_WITH(cursor_next_node, 1), STATUS("Next node"), .useful = has_nodes},
    {FINDING, BROWSING | MODE_DRAGGING, {'['}, "Go to the previous node", BOARD_WITH(cursor_next_node, -1)},
    {FINDING, MODE_BOARD, {PRESS_ENTER}, "Inspect the selection, or zoom in from the overview", BOARD_DIALOG(zoom_in_or_inspect), STATUS("Inspect"), .useful = is_zoomed_in},
    {FINDING, BROWSING | MODE_LESSON, {'I'}, "Inspect the selected workload and its GPU", BOARD_DIALOG(dialog_inspect)},
    {FINDING, BROWSING, {'/'}, "Search for a workload, profile, node or GPU", BOARD_DIALOG(dialog_search), IF_ROOM("Search"), .useful = has_no_services},
    {FINDING, BROWSING, {'n'}, "Go to the next match, or else the next changed GPU", BOARD_WITH(search_next, 1), STATUS("Next"), .useful = is_searching},
    {FINDING, BROWSING, {'N'}, "Go to the previous one", BOARD_WITH(search_next, -1)},
    {FINDING, BROWSING, {'f'}, "Filter by state, node, service, namespace, zone, pool or model", BOARD_DIALOG(dialog_filter), IF_ROOM("Filter")},
    {FINDING, BROWSING, {'>'}, "Sort the GPUs another way", BOARD(display_next_sort)},
    {FINDING, MODE_BOARD, {PRESS_ESCAPE}, "Clear the search, the filter and the sorting", BOARD(display_all_gpus)},

    {GENERAL, ANY_TAB, {'1'}, "Show the board", APP_WITH(views_show, VIEW_BOARD)},
    {GENERAL, ANY_TAB, {'2'}, "Show the plan's steps", APP_WITH(views_show, VIEW_PLAN), FOOTER("Steps"), .hint_modes = MODE_PROPOSAL, .useful = has_unseen_plan},
    {GENERAL, PLANNING | MODE_TRADEOFF | MODE_SURVIVE | MODE_SERVICES, {'3'}, "Compare your named plans, or else the methods", APP(views_compare)},
    {GENERAL, ANY_TAB, {'4'}, "Show the trade-off: what more moves or a wait would gain", APP_WITH(views_show, VIEW_TRADEOFF)},
    {GENERAL, ANY_TAB, {'5'}, "Survive: show what each single failure would cost", APP_WITH(views_show, VIEW_SURVIVE)},
    {GENERAL, ANY_TAB, {'6'}, "Show the services: their replicas, spread and limits", APP_WITH(views_show, VIEW_SERVICES), IF_ROOM("Services"), .hint_modes = MODE_BOARD, .useful = has_services},
    {GENERAL, MODE_BOARD, {'0'}, "Go to the start screen: examples, a new cluster", APP_WITH(views_show, VIEW_START)},
    {GENERAL, MODE_BOARD | MODE_START, {'L'}, "Learn MIG: lessons and puzzles", APP_WITH(views_show, VIEW_COURSE)},
    {GENERAL, ANYWHERE & ~DRAGGING, {':', CONTROL('P')}, "Find any command by name", APP_WITH(app_request, REQUEST_PALETTE), FOOTER("Commands"), .hint_modes = ANY_TAB | MODE_START},
    {GENERAL, ANY_TAB | MODE_RUNNING | MODE_LATER, {'#'}, "Explain the figures", EDITOR_DIALOG(dialog_figures), STATUS("Figures")},
    {GENERAL, ANYWHERE, {'?', PRESS_F1}, "Help", APP_WITH(app_request, REQUEST_HELP), CORNER("Help")},
    {GENERAL, ANYWHERE, {CONTROL('L')}, "Repaint the screen", APP_WITH(app_request, REQUEST_REPAINT)},
    {GENERAL, ANYWHERE, {CONTROL('Z')}, "Suspend", APP_WITH(app_request, REQUEST_SUSPEND)},
    {GENERAL, ANYWHERE, {'q', CONTROL('C')}, "Quit, asking first about unsaved changes", APP(quit), CORNER("Quit")},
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
    if (action->on_app)
        action->on_app(app);
    else if (action->on_app_with)
        action->on_app_with(app, action->argument);
    else if (action->on_editor)
        action->on_editor(&app->editor);
    else if (action->on_editor_with)
        action->on_editor_with(&app->editor, action->argument);
    else if (action->on_board)
        action->on_board(&app->board);
    else if (action->on_board_with)
        action->on_board_with(&app->board, action->argument);
    else if (action->on_course)
        action->on_course(&app->course);
    else if (action->editor_dialog)
        app_show_dialog(app, action->editor_dialog(&app->editor), NULL);
    else
        app_show_dialog(app, action->board_dialog(&app->board), NULL);
}

bool action_hinted(const Action *action, const App *app, KeyHint hint)
{
    const Mode mode = app_mode(app);
    return action->hint == hint &&
           (action->hint_modes ? action->hint_modes : action->modes) & mode &&
           (!action->useful || action->useful(app));
}

void action_add_keys(const Action *action, Text *out)
{
    for (int i = 0; i < ACTION_MAX_KEYS && action->keys[i]; i++)
        text_addf(out, "%s%s", i ? ", " : "", key_label(action->keys[i]).text);
}

Motion action_motion(int key)
{
    const Action *action = action_find(key, MODE_BOARD);
    return action && action->on_app_with == views_move ? (Motion)action->argument : MOTION_NONE;
}
