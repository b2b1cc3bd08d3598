/* Pins, cordons and drains. Each can be undone. */
#include "tui/board/cursor.h"
#include "tui/editor/edits.h"

static bool selected_area(Editor *editor, MarkScope scope, Area *area)
{
    const int gpu = edits_selected_gpu(editor);
    if (gpu == NO_GPU)
        return false;
    *area = scope == SCOPE_NODE ? (Area){AREA_NODE, editor->board->shown.cluster->gpus[gpu].node}
                                : (Area){AREA_GPU, gpu};
    return true;
}

/* A retired workload is left out: every plan removes it. */
static bool may_pin(const Cluster *cluster, int workload, Area area)
{
    const int gpu = cluster->at[workload].gpu;
    return gpu != NO_GPU && !cluster->workloads[workload].retire &&
           cluster->at[workload].mark != MARK_OLD_SIZE &&
           (area.kind == AREA_GPU ? gpu : cluster->gpus[gpu].node) == area.index;
}

static void pin_workload(Editor *editor, int workload)
{
    const Cluster *now = editor->board->shown.cluster;
    if (now->workloads[workload].retire || now->at[workload].mark == MARK_OLD_SIZE) {
        message_set(editor->message, STYLE_WARNING, "%s is to be %s, so it cannot be pinned.",
                    now->workloads[workload].name,
                    now->workloads[workload].retire ? "removed" : "resized");
        return;
    }
    Cluster *cluster = cluster_copy(now);
    Workload *chosen = &cluster->workloads[workload];
    chosen->pinned = !chosen->pinned;
    editor_commit(editor, cluster, editor->document.running, "%spinning %s",
                  chosen->pinned ? "" : "un", chosen->name);
    message_set(editor->message, STYLE_PLAIN, "%s is %s.", chosen->name,
                chosen->pinned ? "pinned: no plan will move it" : "no longer pinned");
}

static void pin_area(Editor *editor, Area area, const char *name)
{
    const Cluster *now = editor->board->shown.cluster;
    int count = 0;
    bool on = false;
    for (int w = 0; w < now->workload_count; w++) {
        count += may_pin(now, w, area);
        on |= may_pin(now, w, area) && !now->workloads[w].pinned;
    }
    if (!count) {
        message_set(editor->message, STYLE_WARNING, "There is nothing to pin on %s.", name);
        return;
    }
    Cluster *cluster = cluster_copy(now);
    for (int w = 0; w < cluster->workload_count; w++) {
        if (may_pin(cluster, w, area))
            cluster->workloads[w].pinned = on;
    }
    editor_commit(editor, cluster, editor->document.running, "%spinning all on %s", on ? "" : "un",
                  name);
    message_set(editor->message, STYLE_PLAIN, "Everything on %s is %s.", name,
                on ? "pinned" : "free to move");
}

void marks_pin(Editor *editor, int scope)
{
    Area area;
    if (scope == SCOPE_WORKLOAD && cursor_workload(editor->board) != NO_WORKLOAD) {
        pin_workload(editor, cursor_workload(editor->board));
    } else if (selected_area(editor, (MarkScope)scope, &area)) {
        AUTO(text_free) Text name = {0};
        area_add_name(editor->board->shown.cluster, area, &name);
        pin_area(editor, area, text_string(&name));
    }
}

static void say_drained(Editor *editor, Area area, const char *name)
{
    const Board *board = &editor->board->shown.board;
    int leaving = 0;
    bool whole = false;
    bool jobs = false;
    for (int gpu = NO_GPU; (gpu = area_next_gpu(board->cluster, area, gpu)) != NO_GPU;) {
        Instance instances[MODEL_MAX_SLICES];
        for (int i = board_instances(board, gpu, instances); i-- > 0; leaving++)
            jobs |= board->cluster->workloads[instances[i].workload].job;
        whole |= board->cluster->gpus[gpu].whole;
    }
    message_set(editor->message, STYLE_WARNING, "%s is to be drained: %s must leave.%s%s%s", name,
                count_text(leaving, "workload").text, leaving ? " ! plans the moves." : "",
                jobs ? " Jobs cannot move: R sets how long to wait for them." : "",
                whole ? " No plan moves what runs there with MIG off." : "");
}

void marks_edit_area(Editor *editor, Area area, AreaEdit edit)
{
    static const struct {
        void (*apply)(Cluster *cluster, Area area);
        const char *label;
        const char *outcome;
    } edits[] = {
        [AREA_DRAIN] = {area_drain, "draining", NULL},
        [AREA_CORDON] = {area_cordon, "cordoning", "is cordoned: it takes nothing new"},
        [AREA_UNDRAIN] = {area_undrain, "undraining", "is back: it takes workloads again"},
    };
    Cluster *cluster = cluster_copy(editor->board->shown.cluster);
    AUTO(text_free) Text name = {0};
    area_add_name(cluster, area, &name);
    edits[edit].apply(cluster, area);
    if (cluster_equal(cluster, editor->board->shown.cluster)) {
        message_set(editor->message, STYLE_PLAIN, "%s is %s.", text_string(&name),
                    edit == AREA_UNDRAIN ? "neither drained nor cordoned" : "marked so already");
        cluster_free(cluster);
    } else {
        editor_commit(editor, cluster, editor->document.running, "%s %s", edits[edit].label,
                      text_string(&name));
        if (edit == AREA_DRAIN)
            say_drained(editor, area, text_string(&name));
        else
            message_set(editor->message, STYLE_PLAIN, "%s %s.", text_string(&name),
                        edits[edit].outcome);
    }
}

static bool *mark_of(Cluster *cluster, int gpu, bool drain)
{
    return drain ? &cluster->gpus[gpu].drained : &cluster->gpus[gpu].cordoned;
}

static void toggle_mark(Editor *editor, MarkScope scope, bool drain)
{
    Area area;
    if (!selected_area(editor, scope, &area))
        return;
    Cluster *cluster = cluster_copy(editor->board->shown.cluster);
    bool all = true;
    for (int gpu = NO_GPU; (gpu = area_next_gpu(cluster, area, gpu)) != NO_GPU;) {
        all &= *mark_of(cluster, gpu, drain);
        *mark_of(cluster, gpu, drain) = false;
    }
    if (!all) {
        cluster_free(cluster);
        marks_edit_area(editor, area, drain ? AREA_DRAIN : AREA_CORDON);
        return;
    }
    AUTO(text_free) Text name = {0};
    area_add_name(cluster, area, &name);
    editor_commit(editor, cluster, editor->document.running, "un%s %s",
                  drain ? "draining" : "cordoning", text_string(&name));
    message_set(editor->message, STYLE_PLAIN, "%s is no longer %s.", text_string(&name),
                drain ? "drained" : "cordoned");
}

void marks_cordon(Editor *editor, int scope)
{
    toggle_mark(editor, (MarkScope)scope, false);
}

void marks_drain(Editor *editor, int scope)
{
    toggle_mark(editor, (MarkScope)scope, true);
}

void marks_undrain(Editor *editor)
{
    Area area;
    if (selected_area(editor, SCOPE_NODE, &area))
        marks_edit_area(editor, area, AREA_UNDRAIN);
}
