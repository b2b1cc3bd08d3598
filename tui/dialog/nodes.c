/* Adding nodes, and starting from an empty or a generated cluster. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/model/catalog.h"
#include "core/model/generate.h"
#include "tui/board/cursor.h"
#include "tui/dialog/dialogs.h"

enum { MODEL, GPUS, NODES, NAME };
enum { PER_NODE = GPUS + 1, USED, PENDING, MEDIA, SEED };
enum { MOST_NODES = 10000, MOST_ON_A_NODE = 1024, MOST_PENDING_PERCENT = 1000 };

static void add_model_field(InputForm *form, const Cluster *cluster, const GpuModel *usual)
{
    Field *field = form_add_choice(form, "Model");
    for (int m = 0; m < catalog_count(); m++)
        field_add_choice(field, catalog_model(m)->name, catalog_model(m) == usual);
    for (int m = 0; cluster && m < cluster->registry->model_count; m++) {
        const GpuModel *model = cluster->registry->models[m];
        if (model->profile_count)
            field_add_choice(field, model->name, model == usual);
    }
}

static void list_profiles(Dialog *dialog)
{
    const GpuModel *model = catalog_find(form_string(&dialog->form, MODEL));
    Text names = {0};
    for (int p = 0; model && p < model->profile_count; p++)
        text_addf(&names, "%s ", model->profiles[p].name);
    page_pair(&dialog->page, "Profiles", "%s", model ? text_string(&names) : "as the file defines");
    text_free(&names);
}

/* A single node gets the name as typed. Otherwise names end in the lowest free numbers. */
static bool add_nodes(WhatIf *edit, const InputForm *form, Error *error)
{
    const int model = registry_find_model(edit->board->registry, form_string(form, MODEL));
    int gpus = 0;
    int count = 0;
    if (!form_integer(form, GPUS, 1, MOST_ON_A_NODE, &gpus, error) ||
        !form_integer(form, NODES, 1, MOST_NODES, &count, error))
        return false;
    if (model < 0)
        return error_set(error, ERROR_INPUT, "a cluster can have at most %d GPU models",
                         REGISTRY_MAX_MODELS);
    char *stem = form_trimmed(form, NAME);
    const bool numbered = count > 1 || !*stem;
    bool added = true;
    for (int number = 1; added && count; number++) {
        Text name = {0};
        text_add(&name, *stem ? stem : "node");
        if (numbered)
            text_addf(&name, "-%d", number);
        if (!numbered || cluster_find_node(edit->board, text_string(&name)) < 0) {
            added = whatif_add_node(edit, text_string(&name), model, gpus, error);
            count--;
        }
        text_free(&name);
    }
    free(stem);
    return added;
}

static bool submit_nodes(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    WhatIf edit = editor_whatif(editor);
    const int first = edit.board->gpu_count;
    const bool added = add_nodes(&edit, &dialog->form, error);
    if (added) {
        const char *name = edit.board->nodes[edit.board->gpus[first].node].name;
        editor_commit_whatif(editor, &edit, "adding", name);
        cursor_to_slot(editor->board, slot_at(first, 0));
        message_set(editor->message, STYLE_GOOD, "Added %s. The cluster has %d GPUs.", name,
                    editor->board->shown.cluster->gpu_count);
    }
    whatif_free(&edit);
    return added;
}

static bool submit_new(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    WhatIf edit = {.board = cluster_new()};
    if (!add_nodes(&edit, &dialog->form, error)) {
        cluster_free(edit.board);
        return false;
    }
    editor_open(editor, edit.board, "cluster.yaml");
    message_set(editor->message, STYLE_ACCENT,
                "An empty cluster. a adds workloads, and A more nodes.");
    return true;
}

/* Offers the model and the node size of the GPU `like`, unless that is NO_GPU. */
static void add_node_fields(InputForm *form, const Cluster *cluster, int like)
{
    const Recipe usual = generate_recipe(1, 1);
    add_model_field(form, cluster, like == NO_GPU ? usual.model : cluster_model(cluster, like));
    form_add_number(form, "GPUs per node",
                    like == NO_GPU ? usual.gpus_per_node
                                   : cluster->nodes[cluster->gpus[like].node].gpu_count,
                    1);
    form_add_number(form, "Nodes", 1, 1);
    form_add_text(form, "Name", "")->placeholder = "node-N";
}

Dialog *dialog_add_node(Editor *editor)
{
    Dialog *dialog = dialog_new_form("Add nodes", "Add", editor, list_profiles, submit_nodes);
    add_node_fields(&dialog->form, editor->board->shown.cluster, editor->board->cursor.gpu);
    return dialog;
}

Dialog *dialog_new_cluster(Editor *editor)
{
    Dialog *dialog =
        dialog_new_form("An empty cluster", "Start", editor, list_profiles, submit_new);
    add_node_fields(&dialog->form, NULL, NO_GPU);
    return dialog;
}

static bool submit_recipe(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    const InputForm *form = &dialog->form;
    Recipe recipe = {.model = catalog_find(form_string(form, MODEL)),
                     .media = form->fields[MEDIA].chosen};
    int seed = 0;
    if (!form_integer(form, GPUS, 1, CLUSTER_MAX_GPUS, &recipe.gpus, error) ||
        !form_integer(form, PER_NODE, 1, MOST_ON_A_NODE, &recipe.gpus_per_node, error) ||
        !form_integer(form, USED, 0, 100, &recipe.used_percent, error) ||
        !form_integer(form, PENDING, 0, MOST_PENDING_PERCENT, &recipe.pending_percent, error) ||
        !form_integer(form, SEED, 0, INT_MAX, &seed, error))
        return false;
    recipe.seed = (uint64_t)seed;
    Cluster *cluster = generate_cluster(&recipe, error);
    if (!cluster)
        return false;
    char title[48];
    snprintf(title, sizeof title, "generated-%d-%d.yaml", recipe.gpus, seed);
    editor_open(editor, cluster, title);
    return true;
}

Dialog *dialog_generate(Editor *editor)
{
    const Recipe usual = generate_recipe(80, 1);
    Dialog *dialog =
        dialog_new_form("Generate a cluster", "Generate", editor, list_profiles, submit_recipe);
    InputForm *form = &dialog->form;
    add_model_field(form, NULL, usual.model);
    form_add_number(form, "GPUs", usual.gpus, 0);
    form_add_number(form, "GPUs per node", usual.gpus_per_node, 0);
    form_add_number(form, "GPUs in use, %", usual.used_percent, 0);
    form_add_number(form, "Pending work, %", usual.pending_percent, 0);
    form_add_switch(form, "With +me profiles", usual.media);
    form_add_number(form, "Seed", (double)usual.seed, 0);
    form->focus = GPUS;
    return dialog;
}
