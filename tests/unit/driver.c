#include "tests/unit/driver.h"

#include <locale.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/unicode.h"
#include "core/io/load.h"
#include "tui/editor/plans.h"

static const char SCENARIO[] =
    "version: 1\n"
    "description: Something of everything.\n"
    "model: A100-80GB\n"
    "nodes:\n"
    "  - {name: alpha, gpus: 4}\n"
    "  - {name: \"节点-with-a-name-that-is-longer-than-any-label\", gpus: 3, model: H100-80GB}\n"
    "  - {name: mixed, gpus: [A30, A30, A100-80GB]}\n"
    "cordon: [alpha/3]\n"
    "drain: [mixed/2]\n"
    "workloads:\n"
    "  - {name: chat, profile: 3g.40gb, gpu: alpha/0, start: 0}\n"
    "  - {name: \"模型模型模型\", profile: 1g.10gb, gpu: alpha/0, start: 6}\n"
    "  - {name: \"cafe\\u0301\\u0302\\u0303\", profile: 2g.20gb, gpu: alpha/1, start: 2}\n"
    "  - {name: \"\\e[2J\\u202E%s%n\", profile: 1g.20gb, gpu: alpha/2, start: 0}\n"
    "  - {name: video, profile: 1g.10gb+me, gpu: alpha/2, start: 4}\n"
    "  - {name: billing, profile: 1g.10gb, gpu: alpha/3, start: 0, pinned: true}\n"
    "  - {name: small, profile: 1g.6gb, gpu: mixed/0, start: 1}\n"
    "  - {name: \"\\u0301half\", profile: 2g.12gb, gpu: mixed/1, start: 2}\n"
    "  - {name: leaving, profile: 4g.40gb, gpu: mixed/2, start: 0}\n"
    "  - {name: whole, profile: 4g.24gb}\n"
    "  - {name: embed, profile: 1g.10gb, replicas: 3}\n";

static const char FLEET[] =
    "version: 1\n"
    "model: A100-80GB\n"
    "nodes:\n"
    "  - {name: east, gpus: 3, zone: z1, pool: serving, cost: 9.5}\n"
    "  - {name: west, gpus: 3, zone: z2, pool: serving}\n"
    "  - {name: fixed, gpus: 2, zone: z2, manager: gpu-operator}\n"
    "  - {name: batch, gpus: 1, zone: z1, pool: training}\n"
    "services:\n"
    "  - {name: chat, max_per_node: 1, max_surge: 1, priority: 10, only_on: [serving, fixed]}\n"
    "  - {name: pair, max_per_gpu: 1}\n"
    "  - {name: single, max_surge: 0}\n"
    "workloads:\n"
    "  - {name: chat-1, service: chat, profile: 2g.20gb, gpu: east/0, start: 0}\n"
    "  - {name: chat-2, service: chat, profile: 2g.20gb, gpu: west/0, start: 0}\n"
    "  - {name: left, service: pair, group: duo, profile: 3g.40gb, gpu: east/1, start: 4}\n"
    "  - {name: right, service: pair, group: duo, profile: 1g.10gb, gpu: east/2, start: 6}\n"
    "  - {name: lone, service: single, profile: 1g.10gb, gpu: west/0, start: 6}\n"
    "  - {name: llama-2, profile: 1g.10gb, gpu: west/0, start: 4}\n"
    "  - {name: llama-3, profile: 1g.10gb, gpu: west/0, start: 5}\n"
    "  - {name: old, profile: 1g.10gb, gpu: east/0, start: 6, retire: true}\n"
    "  - {name: grows, profile: 1g.10gb, gpu: east/0, start: 4, resize_to: 2g.20gb}\n"
    "  - {name: tenant, profile: 3g.40gb, gpu: fixed/0, start: 4}\n"
    "  - {name: train, profile: 3g.40gb, gpu: batch/0, start: 4, ends_in: 90m}\n"
    "  - {name: tune, profile: 2g.20gb, gpu: batch/0, start: 0, ends_in: 20m}\n"
    "  - {name: notebook, profile: 1g.10gb, gpu: west/1, start: 6, job: true}\n"
    "  - {name: ocr, profile: 1g.10gb, replicas: 2}\n"
    "idle:\n"
    "  - {profile: 2g.20gb, gpu: fixed/0, start: 0}\n"
    "  - {profile: 7g.80gb, gpu: fixed/1, start: 0}\n"
    "  - {profile: 1g.10gb, gpu: west/2, start: 0}\n";

int driver_enter(void **state)
{
    (void)state;
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        setlocale(LC_CTYPE, "en_US.UTF-8");
    const char *directory = support_enter_directory();
    return !directory || setenv("HOME", directory, 1) || setenv("XDG_STATE_HOME", directory, 1);
}

int driver_leave(void **state)
{
    (void)state;
    return support_leave_directory();
}

Cluster *driver_cluster(void)
{
    return support_parse(SCENARIO, strlen(SCENARIO));
}

void driver_load(App *app, Cluster *cluster, const char *title)
{
    editor_open(&app->editor, cluster, title);
    events_handle(app, &(Event){0});
}

void driver_show(App *app, Dialog *(*open)(Editor *editor))
{
    app_show_dialog(app, open(&app->editor), NULL);
}

Cluster *driver_fleet(void)
{
    return support_parse(FLEET, strlen(FLEET));
}

void driver_open_cluster(App *app, Cluster *cluster)
{
    app_init(app);
    app->canvas.colour = true;
    driver_load(app, cluster, "everything.yaml");
    events_resize(app, 80, 24);
}

void driver_open(App *app)
{
    driver_open_cluster(app, driver_cluster());
}

void driver_open_example(App *app, int example)
{
    app_init(app);
    app->canvas.colour = true;
    events_resize(app, 80, 24);
    while (example--)
        driver_press(app, PRESS_DOWN);
    driver_play(app, "\r");
}

void driver_press(App *app, int key)
{
    events_handle(app, &(Event){.kind = EVENT_KEY, .key = key});
    while (events_busy(app)) {
        poll(NULL, 0, 1);
        events_tick(app);
    }
}

void driver_type(App *app, const char *keys)
{
    while (*keys)
        driver_press(app, (int)unicode_next(&keys));
}

void driver_finish(App *app)
{
    while (app->worker.task.kind != TASK_NONE) {
        poll(&(struct pollfd){.fd = app->worker.descriptor, .events = POLLIN}, 1, 100);
        events_tick(app);
    }
}

void driver_play(App *app, const char *keys)
{
    while (*keys) {
        driver_press(app, (int)unicode_next(&keys));
        driver_finish(app);
    }
}

static const char *difference(const SavedPlan *was, const SavedPlan *is)
{
    if (was->source || is->source)
        return was->source && is->source ? NULL : is->remark;
    const Metrics then = metrics_measure(was->board, was->board->at);
    const Metrics now = metrics_measure(is->board, is->board->at);
    const MetricValues before = metric_values(&then, &was->plan.cost);
    const MetricValues after = metric_values(&now, &is->plan.cost);
    for (Metric metric = 0; metric < METRIC_ALL; metric++) {
        if (metric_compare(metric, before.of[metric], after.of[metric]) != 0)
            return metric_label(metric);
    }
    if (was->plan.at &&
        (was->plan.status != is->plan.status || strcmp(was->plan.reason, is->plan.reason) != 0))
        return "its status";
    return was->plan.schedule.count != is->plan.schedule.count ? "its steps" : NULL;
}

void driver_check_saving(const App *app)
{
    Text file = {0};
    Loaded loaded;
    Error error;
    Document back = {0};
    plans_write(&app->editor.document, false, &file);
    if (!load_work((const char *const[]){"saved"}, 1, &file, NULL, &loaded, &error))
        fail_msg("%s in\n%s", error.message, file.bytes);
    assert_true(cluster_equal(loaded.cluster, app->editor.document.found));
    plans_open(&back, loaded.cluster, &loaded.plans, "saved");
    Alternative *was;
    Alternative *is;
    const int count = plans_list(&app->editor.document, &was);
    const int read = plans_list(&back, &is);
    for (int i = 0; i < count; i++) {
        const char *wrong = difference(&was[i].saved, &is[min_int(i, read - 1)].saved);
        if (!wrong)
            continue;
        fputs(file.bytes, stderr);
        fail_msg("'%s' came back wrong: %s", was[i].title, wrong);
    }
    free(was);
    free(is);
    document_close(&back);
    text_free(&loaded.notes);
    text_free(&file);
}

static bool cell_is_sound(const Canvas *canvas, int x, int y)
{
    const Cell *cell = &canvas->cells[y * canvas->width + x];
    if (cell->style >= STYLE_COUNT)
        return false;
    if (!cell->glyph)
        return x > 0 && cell[-1].glyph && unicode_columns(cell[-1].glyph) == 2;
    const bool doubled = x + 1 < canvas->width && !cell[1].glyph;
    if (cell->glyph >= ' ' && cell->glyph <= '~' && !cell->marks[0])
        return !doubled;
    for (int i = 0; i < CELL_MARKS && cell->marks[i]; i++) {
        if (unicode_columns(cell->marks[i]) != 0)
            return false;
    }
    return !canvas->ascii && !unicode_is_unsafe(cell->glyph) &&
           unicode_columns(cell->glyph) == 1 + doubled;
}

void driver_check_canvas(const Canvas *canvas)
{
    for (int y = 0; y < canvas->height; y++) {
        for (int x = 0; x < canvas->width; x++) {
            if (!cell_is_sound(canvas, x, y))
                fail_msg("cell %d,%d of %dx%d is U+%04X", x, y, canvas->width, canvas->height,
                         canvas->cells[y * canvas->width + x].glyph);
        }
    }
    const Point caret = canvas->caret;
    if (caret.x >= 0 && !rect_holds(canvas_bounds(canvas), caret.x, caret.y))
        fail_msg("the caret is at %d,%d of %dx%d", caret.x, caret.y, canvas->width, canvas->height);
}

static void add_row(const Canvas *canvas, int y, Text *out)
{
    for (int x = 0; x < canvas->width; x++) {
        const Cell *cell = &canvas->cells[y * canvas->width + x];
        if (cell->glyph)
            unicode_add(out, cell->glyph);
        for (int i = 0; i < CELL_MARKS && cell->marks[i]; i++)
            unicode_add(out, cell->marks[i]);
    }
}

bool driver_shows(const App *app, const char *part)
{
    Text screen = {0};
    for (int y = 0; y < app->canvas.height; y++)
        add_row(&app->canvas, y, &screen);
    const bool found = strstr(text_string(&screen), part);
    text_free(&screen);
    return found;
}

void driver_expect(const App *app, const char *part)
{
    if (driver_shows(app, part))
        return;
    Text screen = {0};
    for (int y = 0; y < app->canvas.height; y++) {
        add_row(&app->canvas, y, &screen);
        text_add_char(&screen, '\n');
    }
    fail_msg("'%s' is not on the screen:\n%s", part, text_string(&screen));
}
