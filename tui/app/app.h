/* The state of the whole interface. It takes events and draws on a canvas, and knows no terminal.
 */
#ifndef TUI_APP_APP_H
#define TUI_APP_APP_H

#include "core/learn/attempt.h"
#include "core/learn/progress.h"
#include "core/plan/compare.h"
#include "tui/board/gpu_list.h"
#include "tui/board/grid.h"
#include "tui/editor/recovery.h"
#include "tui/solver/worker.h"
#include "tui/widget/menu.h"

typedef enum { VIEW_START, VIEW_COURSE, VIEW_BOARD, VIEW_PLAN, VIEW_COMPARE, VIEW_TRADEOFF } View;

/* Decides which keys apply. One holds at a time; an action names a set of them. */
typedef enum {
    MODE_START = 1 << 0,
    MODE_COURSE = 1 << 1,
    MODE_BOARD = 1 << 2,
    MODE_DRAGGING = 1 << 3,
    MODE_RUNNING = 1 << 4,
    MODE_PROPOSAL = 1 << 5,
    MODE_PLAN = 1 << 6,
    MODE_COMPARE = 1 << 7,
    MODE_TRADEOFF = 1 << 8,
    MODE_LESSON_DRAGGING = 1 << 9,
    MODE_LESSON = 1 << 10,
} Mode;

/* What the app asks of whoever owns the terminal. */
typedef enum { REQUEST_NONE, REQUEST_QUIT, REQUEST_SUSPEND, REQUEST_REPAINT } Request;

typedef struct {
    int gpu;   /* one that is listed, or NO_GPU if none is */
    int slice; /* while a workload is lifted, where it would start */
    bool in_tray;
    int chip; /* in the info's pending list */
} Cursor;

typedef enum { DRAG_NONE, DRAG_PRESSED, DRAG_BY_KEYS, DRAG_BY_MOUSE } DragState;

typedef struct {
    DragState state; /* DRAG_PRESSED: the button is down on a workload that has not moved yet */
    int workload;
    int grabbed_slice; /* the slice of the workload that is under the pointer */
    Point pointer;     /* where the mouse last was */
    bool off_target;   /* that is over no target */
    double scroll_at;  /* when the board next scrolls under it, or 0 */
} Drag;

typedef struct {
    int frame; /* 2n - 1 while wave n runs, and 2n once it has ended */
    int step;  /* selected */
    int scroll;
    double advance_at; /* while it plays by itself, else 0 */
} Playback;

typedef struct {
    Goal goal;
    Comparison comparison;
    bool finished[METHOD_COUNT];
    Method selected;
} CompareView;

typedef struct {
    bool finished;
    Tradeoff curve;
    char refusal[REASON_SIZE]; /* why it has no points */
    int selected;
    int scroll;
} TradeoffView;

typedef struct {
    Lesson **lessons;
    int lesson_count;
    int lesson_capacity;
    Progress progress;
    int entry;      /* being played: a lesson, or lesson_count + a puzzle's Level */
    Lesson *puzzle; /* owned, while one is played */
    int puzzle_number;
    Attempt attempt; /* attempt.lesson is NULL unless something is being played */
} Course;

typedef struct App {
    Canvas canvas;
    View view;
    Request request;
    struct Dialog *dialog; /* or NULL */
    Menu start_menu;       /* of the start screen or the course */
    Text message;          /* shown until the next key */
    Style message_style;

    Document document;
    Recovery recovery;
    PlanOptions options;
    Worker worker;
    Plan proposal;              /* from the board as it is, if proposal.at is set */
    bool filtered_for_proposal; /* the filter is not the user's, and ends with it */

    PlacementInfo
        shown; /* what the board shows: the lesson, the proposal's result or the document */
    PlacementInfo before;   /* the document, beside a proposal */
    Metrics origin_metrics; /* of what runs now */
    Cost cost;              /* of getting from there to the info */

    GpuList list;
    Grid grid; /* as last drawn */
    bool overview;
    int scroll;
    bool follow; /* scroll to the cursor when next drawn */
    int tray_scroll;
    Cursor cursor;
    Drag drag;
    Text search;

    Playback playback;
    CompareView compare;
    TradeoffView tradeoff;
    Course course;
} App;

/* On the start screen, with no size yet. Release it with app_free. */
void app_init(App *app);
void app_free(App *app);

Mode app_mode(const App *app);
/* Sets the message. */
void app_say(App *app, Style style, const char *format, ...) PRINTF_LIKE(3, 4);

/* Rebuilds the scenes and the list. Call it as soon as anything that they borrow has changed. */
void app_refresh(App *app);
/* Only the list, after a change of its filter or its order. */
void app_relist(App *app);
/* app_refresh after a change to the document, which also ends all that was worked out from it. */
void app_changed(App *app);
/* Shows the board of a document or a lesson that has just been opened. */
void app_begin(App *app);
/* Makes the cluster the document, in place of any other, and shows it. Takes it over. */
void app_open(App *app, Cluster *cluster, const char *title);
/* document_commit, then app_changed. */
void app_commit(App *app, Cluster *cluster, const Cluster *running, const char *format, ...)
    PRINTF_LIKE(4, 5);

static inline bool app_in_lesson(const App *app)
{
    return app->course.attempt.lesson;
}

static inline bool app_proposing(const App *app)
{
    return app->proposal.at;
}

static inline bool app_dragging(const App *app)
{
    return app->drag.state >= DRAG_BY_KEYS;
}

#endif
