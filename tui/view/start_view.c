#include "tui/view/start_view.h"

#include "core/io/scenario/read.h"
#include "tui/dialog/dialogs.h"
#include "tui/start/course.h"
#include "tui/start/embedded.h"
#include "tui/widget/page.h"
#include "tui/widget/widget.h"

/* Values from 0 up are the examples. */
enum { ENTRY_LEARN = -1, ENTRY_OPEN = -2, ENTRY_EMPTY = -3, ENTRY_GENERATE = -4 };
enum { WIDEST = 78, ABOUT_LINES = 2 };

static Cluster *parse_example(int index, Error *error)
{
    const Embedded *file = &embedded_examples[index];
    return scenario_parse(file->name, (const char *)file->bytes, file->length, error);
}

static void add_example(Menu *menu, int index)
{
    Error error;
    Cluster *cluster = parse_example(index, &error);
    const bool named = cluster && cluster->name && cluster->description;
    MenuItem *item =
        menu_add(menu, index, "%s", named ? cluster->name : embedded_examples[index].name);
    if (named) {
        menu_set_detail(item, "%d GPU%s, %d workloads", cluster->gpu_count,
                        cluster->gpu_count == 1 ? "" : "s", cluster->workload_count);
        item->about = alloc_string(cluster->description);
    }
    cluster_free(cluster);
}

static void add_entry(Menu *menu, int value, const char *label, const char *detail,
                      const char *about)
{
    MenuItem *item = menu_add(menu, value, "%s", label);
    menu_set_detail(item, "%s", detail);
    item->about = alloc_string(about);
}

void start_view_open(App *app)
{
    Menu *menu = &app->start_menu;
    app->view = VIEW_START;
    menu_free(menu);
    menu_add_heading(menu, "Examples");
    for (int i = 0; embedded_examples[i].name; i++)
        add_example(menu, i);
    menu_add_heading(menu, "Your own cluster");
    add_entry(
        menu, ENTRY_OPEN, "Open a file…", "a scenario, or a dump of a cluster",
        "A scenario, the output of nvidia-smi mig -lgi, Kubernetes DRA or InstaSlice objects, "
        "or a mig-parted config.");
    add_entry(menu, ENTRY_EMPTY, "Start empty…", "any GPU model",
              "Choose the nodes, then add workloads and see what fits.");
    add_entry(menu, ENTRY_GENERATE, "Generate…", "seeded, of any size",
              "A random cluster, by the recipe of the paper's evaluation.");
    menu_add_heading(menu, "New to MIG?");
    add_entry(menu, ENTRY_LEARN, "Learn", "short lessons, then puzzles",
              "A course played on the real board. It explains every mistake, and scores each "
              "answer against the proved optimum.");
    menu_select_value(menu, 0);
}

static void open_selected(App *app)
{
    const int value = menu_selected(&app->start_menu)->value;
    if (value == ENTRY_OPEN) {
        dialog_open_file(app);
    } else if (value == ENTRY_EMPTY) {
        dialog_new_cluster(app);
    } else if (value == ENTRY_GENERATE) {
        dialog_generate(app);
    } else {
        Error error;
        Cluster *cluster = parse_example(value, &error);
        if (cluster)
            app_open(app, cluster, embedded_examples[value].name);
        else
            app_say(app, STYLE_BAD, "%s", error.message);
    }
}

void start_view_choose(App *app)
{
    if (app->view == VIEW_COURSE)
        course_play_selected(app);
    else if (menu_selected(&app->start_menu)->value == ENTRY_LEARN)
        course_open(app);
    else
        dialog_keep_work_then(app, open_selected);
}

void start_view_draw(App *app, Rect area)
{
    const int wanted = app->start_menu.count + ABOUT_LINES + 3;
    area = rect_inset(area, max_int(1, (area.width - WIDEST) / 2),
                      max_int(0, (area.height - wanted) / 3));
    Pen pen = pen_at(&app->canvas, rect_cut_top(&area, 1 + (area.height >= wanted)));
    pen_put(&pen, STYLE_STRONG,
            app->view == VIEW_COURSE
                ? " Learn MIG by placing workloads. Three stars match the proved optimum."
                : " Plan where NVIDIA MIG workloads go, and how to get them there.");
    const Rect list =
        rect_cut_top(&area, min_int(app->start_menu.count, area.height - ABOUT_LINES - 1));
    menu_draw(&app->start_menu, &app->canvas, list);
    widget_rule(&app->canvas, rect_cut_top(&area, 1), "");
    const MenuItem *item = menu_selected(&app->start_menu);
    Page page = {0};
    page_add(&page, STYLE_PLAIN, "%s", item->about ? item->about : "");
    page_draw(&page, &app->canvas, rect_inset(area, 1, 0), 0);
    page_free(&page);
}
