/* Pages to read. */
#include <string.h>

#include "core/write/report/phrases.h"
#include "tui/board/describe.h"
#include "tui/board/inspector.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/proposal.h"
#include "tui/start/course.h"

void dialog_inspect(App *app)
{
    inspector_describe(app, &dialog_open(app, DIALOG_PAGE, "Inspector")->page);
}

void dialog_headroom(App *app)
{
    Page *page = &dialog_open(app, DIALOG_PAGE, "Headroom")->page;
    page_heading(page, "How many more of each would fit, if nothing else is added");
    describe_headroom(app_proposing(app) ? &app->before : NULL, &app->shown, page);
    describe_leftovers(&app->shown, proposal_shown_plan(app).plan, page);
}

void dialog_plan_details(App *app)
{
    const ShownPlan shown = proposal_shown_plan(app);
    if (shown.plan)
        describe_plan(&app->shown, shown.cluster, shown.plan,
                      &dialog_open(app, DIALOG_PAGE, "The plan in full")->page);
}

void dialog_notes(App *app)
{
    const Document *document = &app->document;
    const Cluster *cluster = document_cluster(document);
    Page *page = &dialog_open(app, DIALOG_PAGE, "About this cluster")->page;
    page_add(page, STYLE_STRONG, "%s", cluster->name ? cluster->name : document->title);
    if (cluster->description)
        page_add(page, STYLE_PLAIN, "%s", cluster->description);
    Text inventory = {0};
    phrase_inventory(cluster, &inventory);
    page_add(page, STYLE_PLAIN, "%s", text_string(&inventory));
    text_free(&inventory);
    if (document->notes.length)
        page_heading(page, "Notes from reading it");
    for (const char *note = text_string(&document->notes); *note; note += strspn(note, "\n")) {
        const size_t length = strcspn(note, "\n");
        page_pair(page, "-", "%.*s", (int)length, note);
        note += length;
    }
}

void dialog_lesson(App *app)
{
    const Lesson *lesson = app->course.attempt.lesson;
    Page *page = &dialog_open(app, DIALOG_PAGE, lesson->title)->page;
    page_add(page, STYLE_PLAIN, "%s", lesson->text);
    page_gap(page);
    page_add(page, STYLE_HEADING, "Task: %s", lesson->task);
    if (course_solved(app)) {
        page_gap(page);
        page_add(page, STYLE_PLAIN, "%s", lesson->takeaway);
    }
}
