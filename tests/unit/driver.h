/* Drives the interface with no terminal: events in, a canvas out. */
#ifndef TESTS_UNIT_DRIVER_H
#define TESTS_UNIT_DRIVER_H

#include "tests/unit/support.h"
#include "tui/app/events.h"

/* A cmocka set-up and tear-down. In between, the working directory, HOME and XDG_STATE_HOME are one
 * new temporary directory, and characters are UTF-8 if the system has such a locale. */
int driver_enter(void **state);
int driver_leave(void **state);

/* Ten GPUs of three models, with every kind of mark and of awkward name. The caller frees it. */
Cluster *driver_cluster(void);
/* Nine GPUs in two zones, with services, a group, a static node, jobs, a removal and a resize. */
Cluster *driver_fleet(void);
/* Opens any cluster, and takes it over. */
void driver_load(App *app, Cluster *cluster, const char *title);
/* Shows a dialog, as a key would. */
void driver_show(App *app, Dialog *(*open)(Editor *editor));
/* An app at 80x24 on driver_cluster. Release it with app_free. */
void driver_open(App *app);
/* The same on any cluster, which it takes over. */
void driver_open_cluster(App *app, Cluster *cluster);

/* The same on an entry of the start screen. */
enum {
    CLOUD_EXAMPLE,
    NODE_EXAMPLE,
    MAINTENANCE_EXAMPLE,
    BILL_EXAMPLE,
    UPGRADE_EXAMPLE,
    CLUSTER_EXAMPLE,
    MIXED_EXAMPLE,
    INITIAL_EXAMPLE,
    COMPACTION_EXAMPLE
};
void driver_open_example(App *app, int example);

void driver_press(App *app, int key);
/* Presses each character of the UTF-8 string. */
void driver_type(App *app, const char *keys);
/* Waits for the solver, until it has nothing more to do. */
void driver_finish(App *app);
/* As driver_type, but lets the solver answer after each key. */
void driver_play(App *app, const char *keys);

/* Saves the document and opens that. Fails the test unless every plan comes back, as good as it
 * was.
 */
void driver_check_saving(const App *app);
/* Fails the test unless a terminal could be sent the canvas as it is. */
void driver_check_canvas(const Canvas *canvas);
bool driver_shows(const App *app, const char *part);
/* Fails the test, printing the screen, unless it shows that. */
void driver_expect(const App *app, const char *part);

#endif
