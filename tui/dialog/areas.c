/* Choosing a GPU, a node, a zone or a pool, to drain it, to fail it or to change its layout. */

#include "core/edit/relayout.h"
#include "core/model/short_names.h"
#include "tui/dialog/dialogs.h"
#include "tui/editor/edits.h"

enum { WHAT, ACTION };
enum { SCOPE, INSTANCES };

/* The area of this kind that the GPU is in. Its index is NO_LABEL for a zone or a pool it lacks. */
static Area area_around(const Cluster *cluster, int gpu, AreaKind kind)
{
    const Node *node = cluster_node_of(cluster, gpu);
    const int index[] = {[AREA_GPU] = gpu,
                         [AREA_NODE] = cluster->gpus[gpu].node,
                         [AREA_ZONE] = node->zone,
                         [AREA_POOL] = node->pool};
    return (Area){kind, index[kind]};
}

static void choose_failure(Dialog *dialog, int kind)
{
    Editor *editor = dialog->subject;
    editor->to_fail = area_around(editor->board->shown.cluster, dialog->argument, (AreaKind)kind);
}

Dialog *dialog_fail(Editor *editor)
{
    static const AreaKind kinds[] = {AREA_NODE, AREA_GPU, AREA_ZONE};
    const Cluster *cluster = editor->board->shown.cluster;
    const int gpu = edits_selected_gpu(editor);
    if (gpu == NO_GPU)
        return NULL;
    Dialog *dialog = dialog_new_menu("Test a failure", editor, choose_failure);
    dialog->argument = gpu;
    page_add(&dialog->page, STYLE_PLAIN,
             "What runs there is lost. The recovery that moves least is then proposed.");
    for (int i = 0; i < COUNT_OF(kinds); i++) {
        const Area area = area_around(cluster, gpu, kinds[i]);
        if (area.kind == AREA_ZONE && area.index == NO_LABEL)
            continue;
        AUTO(text_free) Text name = {0};
        short_add_area(cluster, area, ANY_WIDTH, &name);
        menu_add(&dialog->menu, (int)area.kind, "The %s %s", level_noun((Level)area.kind),
                 text_string(&name))
            ->key = (unsigned char)"gnz"[area.kind];
    }
    return dialog;
}

static void count_gpus(Dialog *dialog)
{
    const Cluster *cluster = ((Editor *)dialog->subject)->board->shown.cluster;
    AUTO_FREE char *name = form_trimmed(&dialog->form, WHAT);
    Area area;
    Error unknown;
    if (short_find_area(cluster, name, &area, &unknown)) {
        int count = 0;
        for (int gpu = NO_GPU; (gpu = area_next_gpu(cluster, area, gpu)) != NO_GPU;)
            count++;
        page_add(&dialog->page, STYLE_PLAIN, "%s has %d of the %d GPUs.", name, count,
                 cluster->gpu_count);
    }
    for (Facet facet = FACET_ZONE; facet <= FACET_POOL; facet++) {
        Text names = {0};
        facet_add_names(cluster, facet, "", &names);
        if (names.length)
            page_take(&dialog->page, facet == FACET_ZONE ? "Zones" : "Pools", STYLE_PLAIN, &names);
    }
}

static bool submit_area(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    AUTO_FREE char *name = form_trimmed(&dialog->form, WHAT);
    Area area;
    const bool found = short_find_area(editor->board->shown.cluster, name, &area, error);
    if (found)
        marks_edit_area(editor, area, (AreaEdit)dialog->form.fields[ACTION].chosen);
    return found;
}

Dialog *dialog_drain_area(Editor *editor)
{
    const Cluster *cluster = editor->board->shown.cluster;
    const int gpu = editor->board->cursor.gpu;
    const Node *node = gpu == NO_GPU ? cluster->nodes : cluster_node_of(cluster, gpu);
    const int label = node->zone != NO_LABEL ? node->zone : node->pool;
    Dialog *dialog = dialog_new_form("Drain, cordon or undrain by name", "Apply", editor,
                                     count_gpus, submit_area);
    form_add_text(&dialog->form, "Name",
                  label == NO_LABEL ? short_name(cluster, node->name)
                                    : registry_label_name(cluster->registry, label))
        ->placeholder = "a zone, a pool, a node or NODE/N";
    Field *field = form_add_choice(&dialog->form, "Do");
    field_add_choice(field, "drain", true);
    field_add_choice(field, "cordon", false);
    field_add_choice(field, "undrain", false);
    return dialog;
}

static void explain_layout(Dialog *dialog)
{
    const Editor *editor = dialog->subject;
    const GpuModel *model = cluster_model(editor->board->shown.cluster, dialog->argument);
    page_add(&dialog->page, STYLE_PLAIN,
             "List the instances of one GPU. Write 2xPROFILE for two of a kind.");
    Text names = {0};
    for (int p = 0; p < model->profile_count; p++)
        text_addf(&names, "%s ", model->profiles[p].name);
    page_take(&dialog->page, "Profiles", STYLE_PLAIN, &names);
}

static bool submit_layout(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    Cluster *cluster = cluster_copy(editor->board->shown.cluster);
    const char *name = cluster_node_of(cluster, dialog->argument)->name;
    const AreaKind kind = dialog->form.fields[SCOPE].chosen ? AREA_GPU : AREA_NODE;
    if (!relayout_apply(cluster, area_around(cluster, dialog->argument, kind),
                        form_string(&dialog->form, INSTANCES), error)) {
        cluster_free(cluster);
        return false;
    }
    editor_commit(editor, cluster, editor->document.running, "the layout of %s", name);
    message_set(editor->message, STYLE_GOOD, "%s has that layout. 2 shows the steps, u undoes it.",
                name);
    return true;
}

Dialog *dialog_layout(Editor *editor)
{
    const Cluster *cluster = editor->board->shown.cluster;
    int gpu = edits_selected_gpu(editor);
    Error error;
    if (gpu == NO_GPU)
        return NULL;
    if (!relayout_check(cluster, cluster->gpus[gpu].node, &error)) {
        message_set(editor->message, STYLE_WARNING, "%s.", error.message);
        return NULL;
    }
    if (cluster_mig_is_off(cluster, gpu)) {
        for (gpu = cluster_node_of(cluster, gpu)->first_gpu; cluster_mig_is_off(cluster, gpu);)
            gpu++;
    }
    AUTO(text_free) Text text = {0};
    text_addf(&text, "The layout of %s", short_node(cluster, cluster->gpus[gpu].node, ANY_WIDTH));
    Dialog *dialog =
        dialog_new_form(text_string(&text), "Change", editor, explain_layout, submit_layout);
    dialog->argument = gpu;
    Field *field = form_add_choice(&dialog->form, "For");
    field_add_choice(field, "every GPU", true);
    field_add_choice(field, "the selected GPU", false);
    relayout_write(cluster_model(cluster, gpu), &cluster->gpus[gpu].layout, text_clear(&text));
    form_add_text(&dialog->form, "Instances", text_string(&text));
    dialog->form.focus = INSTANCES;
    return dialog;
}
