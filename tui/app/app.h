/* The state of the whole interface. It knows no terminal. Only tui/app sees all of it. */
#ifndef TUI_APP_APP_H
#define TUI_APP_APP_H

#include "tui/editor/editor.h"
#include "tui/solver/worker.h"
#include "tui/start/course.h"
#include "tui/view/compare_view.h"
#include "tui/view/plan_view.h"
#include "tui/view/services_view.h"
#include "tui/view/survive_view.h"
#include "tui/view/tradeoff_view.h"
#include "tui/widget/dialog.h"

enum { SCREEN_LEAST_WIDTH = 60, SCREEN_LEAST_HEIGHT = 16, SCREEN_USUAL_HEIGHT = 24 };
enum { MOST_TYPED_AHEAD = 64 };

typedef enum {
    VIEW_START,
    VIEW_COURSE,
    VIEW_BOARD,
    VIEW_PLAN,
    VIEW_COMPARE,
    VIEW_TRADEOFF,
    VIEW_SURVIVE,
    VIEW_SERVICES,
    VIEW_PLANS, /* shares the tab of VIEW_COMPARE */
    VIEW_COUNT
} ViewId;

/* Decides which keys apply. The app is in one mode at a time; an action has a set of them. */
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
    MODE_SURVIVE = 1 << 9,
    MODE_PLANS = 1 << 10,
    MODE_SERVICES = 1 << 11,
    MODE_LATER = 1 << 12,
    MODE_LESSON_DRAGGING = 1 << 13,
    MODE_LESSON = 1 << 14,
} Mode;

/* Work that an action leaves to its caller. events.c opens the two dialogs that list the actions,
 * and the owner of the terminal does the rest. */
typedef enum {
    REQUEST_NONE,
    REQUEST_HELP,
    REQUEST_PALETTE,
    REQUEST_QUIT,
    REQUEST_SUSPEND,
    REQUEST_REPAINT
} Request;

typedef struct App App;
typedef void AfterDialog(App *app);

/* Its parts point at each other, so it must not be copied or moved. */
struct App {
    Canvas canvas;
    ViewId view;
    Request request;
    Message message;
    Dialog *dialog;                    /* or NULL */
    AfterDialog *after_dialog;         /* or NULL */
    int typed_ahead[MOST_TYPED_AHEAD]; /* keys that wait for a busy dialog to end */
    int typed_ahead_count;

    Editor editor;
    Course course;
    Worker worker;

    Menu start_menu; /* of VIEW_START or VIEW_COURSE */
    BoardState board;
    PlanView plan;
    CompareView compare;
    TradeoffView tradeoff;
    SurviveView survive;
    ServicesView services;
    int alternative; /* selected in VIEW_PLANS: a position in plans_list */
};

/* On the start screen, with no size yet. Release it with app_free. */
void app_init(App *app);
void app_free(App *app);

Mode app_mode(const App *app);
/* Takes a Request. */
void app_request(App *app, int request);
/* Discards the results that the editor's changes have made out of date. */
void app_catch_up(App *app);

/* Takes the dialog over, and shows it in place of any other. Does nothing if it is NULL. `after`,
 * which may be NULL, runs if the last dialog that it leads to is accepted. */
void app_show_dialog(App *app, Dialog *dialog, AfterDialog *after);
/* Runs `after` at once if nothing is unsaved, and otherwise once it is saved or discarded. */
void app_after_saving(App *app, AfterDialog *after);

#endif
