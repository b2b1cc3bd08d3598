#include "tui/editor/document.h"

#include <stdlib.h>
#include <string.h>

#include "core/edit/running.h"
#include "core/model/short_names.h"
#include "tui/input/path.h"

/* When the history is larger, the oldest versions are dropped, except the first. */
static const size_t HISTORY_BYTES = (size_t)256 << 20;

static bool shares_running(const Document *document, int index, int other)
{
    return other >= 0 && other < document->count &&
           document->versions[index].running == document->versions[other].running;
}

/* Later versions shift down. */
static void remove_version(Document *document, int index)
{
    Version *version = &document->versions[index];
    cluster_free(version->cluster);
    if (!shares_running(document, index, index - 1) && !shares_running(document, index, index + 1))
        cluster_free(version->running);
    free(version->label);
    plan_free(&version->plan);
    plan_notes_free(&version->notes);
    free(version->no_plan);
    memmove(version, version + 1, (size_t)(--document->count - index) * sizeof *version);
}

static void replace_string(char **string, const char *with)
{
    char *copy = with ? alloc_string(with) : NULL;
    free(*string);
    *string = copy;
}

/* Steps made by hand follow from the board, so they do not count as a change. */
static long run_id(const Version *version)
{
    return version->plan.at && !version->plan.by_hand ? version->id : 0;
}

static void enter_version(Document *document, int index)
{
    const Version *version = &document->versions[index];
    document->current = index;
    document->running = version->running;
    document->modified = !document->saved.cluster || document->saved.id != run_id(version) ||
                         !cluster_equal(document->saved.cluster, version->cluster) ||
                         !cluster_equal(document->saved.running, version->running);
    document->revision++;
}

static bool is_edited(const Document *document, const Cluster *running)
{
    AUTO_CLUSTER Cluster *start = plan_before_purchase(running);
    return !cluster_equal(document->found, start);
}

static void forget_old_versions(Document *document, const Cluster *newest)
{
    const size_t each = sizeof(Version) + (size_t)newest->gpu_count * sizeof(Gpu) +
                        (size_t)newest->workload_count * (sizeof(Workload) + 2 * sizeof(Slot));
    size_t clusters = 0;
    for (int v = 0; v < document->count; v++)
        clusters += 2 - shares_running(document, v, v - 1);
    while (document->count > 3 && clusters * each > HISTORY_BYTES) {
        clusters -= 2 - (shares_running(document, 1, 0) || shares_running(document, 1, 2));
        remove_version(document, 1);
    }
}

/* Also in the marks that no file holds. */
static bool is_identical(const Cluster *a, const Cluster *b)
{
    bool same = a->registry == b->registry && cluster_equal(a, b);
    for (int n = 0; same && n < a->node_count; n++)
        same = a->nodes[n].maintain == b->nodes[n].maintain &&
               a->nodes[n].bought == b->nodes[n].bought;
    return same;
}

void document_commit(Document *document, Cluster *cluster, const Cluster *running,
                     const char *label)
{
    /* Allocate first: if memory runs out, the recovery copy is written from this document. */
    Version version = {cluster, running_behind(cluster, running), .label = alloc_string(label),
                       .settled = running == cluster};
    for (int w = 0; w < cluster->workload_count; w++)
        cluster->workloads[w].start_assumed = version.running->workloads[w].start_assumed &&
                                              slot_equal(cluster->at[w], version.running->at[w]);
    /* To a later plan, a node that this version's plan buys is a node like any other. */
    for (int n = 0; n < cluster->node_count; n++)
        cluster->nodes[n].bought = false;
    document->versions =
        alloc_reserve(document->versions, &document->capacity, document->count + 1, sizeof version);
    while (document->count > document->current + 1)
        remove_version(document, document->count - 1);
    if (document->count && is_identical(version.running, document->running)) {
        cluster_free(version.running);
        version.running = document_version(document)->running;
        version.edited = document_version(document)->edited;
    } else {
        version.edited = is_edited(document, version.running);
    }
    document->versions[document->count++] = version;
    forget_old_versions(document, cluster);
    enter_version(document, document->count - 1);
}

void document_set_plan(Document *document, Plan plan, PlanNotes notes, long id)
{
    Version *version = document_version(document);
    version->plan = plan;
    version->notes = notes;
    version->id = id;
    enter_version(document, document->current);
}

void document_open(Document *document, Cluster *cluster, const char *title)
{
    document_close(document);
    document->title = alloc_string(title);
    document->found = cluster_copy(cluster);
    short_prepare(cluster);
    document_commit(document, cluster, cluster, "open");
    document_mark_saved(document, NULL);
}

static void forget_saved(Document *document)
{
    cluster_free(document->saved.cluster);
    cluster_free(document->saved.running);
    document->saved.cluster = document->saved.running = NULL;
}

void document_close(Document *document)
{
    while (document->count)
        remove_version(document, document->count - 1);
    for (int i = 0; i < document->plan_count; i++)
        saved_plan_free(&document->plans[i].saved);
    cluster_free(document->found);
    free(document->versions);
    free(document->plans);
    free(document->title);
    free(document->path);
    forget_saved(document);
    text_free(&document->notes);
    *document = (Document){.revision = document->revision + 1};
}

const char *document_undo(Document *document)
{
    if (document->current == 0)
        return NULL;
    enter_version(document, document->current - 1);
    return document->versions[document->current + 1].label;
}

const char *document_redo(Document *document)
{
    if (document->current + 1 >= document->count)
        return NULL;
    enter_version(document, document->current + 1);
    return document_version(document)->label;
}

void document_forget_hand_plans(Document *document)
{
    for (int v = 0; v < document->count; v++) {
        if (document->versions[v].plan.by_hand) {
            plan_free(&document->versions[v].plan);
            plan_notes_free(&document->versions[v].notes);
        }
        replace_string(&document->versions[v].no_plan, NULL);
    }
}

bool document_rearranged(const Document *document)
{
    return running_differs(document_cluster(document), document->running);
}

void document_make_real(Document *document)
{
    Cluster *real = running_settle(document_cluster(document));
    cluster_free(document->found);
    document->found = cluster_copy(real);
    for (int v = 0; v < document->count; v++)
        document->versions[v].edited = is_edited(document, document->versions[v].running);
    document_commit(document, real, real, "taking the board as the real state");
}

void document_mark_unsaved(Document *document, const char *path)
{
    replace_string(&document->path, path);
    if (document->path)
        replace_string(&document->title, path_base(document->path));
    forget_saved(document);
    document->modified = true;
    document->revision++;
}

void document_mark_saved(Document *document, const char *path)
{
    document_mark_unsaved(document, path);
    document->saved.cluster = cluster_copy(document_cluster(document));
    document->saved.running = cluster_copy(document->running);
    document->saved.id = run_id(document_version(document));
    document->modified = false;
    if (!document->path || stat(document->path, &document->on_disk) != 0)
        document->on_disk = (struct stat){0};
}

bool document_changed_on_disk(const Document *document)
{
    const struct stat *then = &document->on_disk;
    struct stat now;
    return document->path && stat(document->path, &now) == 0 &&
           (now.st_ino != then->st_ino || now.st_size != then->st_size ||
            now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
            now.st_mtim.tv_nsec != then->st_mtim.tv_nsec);
}
