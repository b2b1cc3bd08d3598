/* Adding nodes, and starting from an empty or a generated cluster. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "core/generate/generate.h"
#include "tui/board/cursor.h"
#include "tui/dialog/busy.h"
#include "tui/dialog/dialogs.h"
#include "tui/dialog/model_field.h"

enum { MODEL, CARD, GPUS, NODES, NAME, ZONE, POOL, COST, MANAGER };
enum { PER_NODE = GPUS + 1, USED, PENDING, MEDIA, SEED };
enum { MOST_NODES = 10000, MOST_ON_A_NODE = 1024, MOST_PENDING_PERCENT = 1000 };

/* The open cluster for the dialog that adds to it, and else NULL. */
static const Cluster *cluster_of(const Dialog *dialog)
{
    return dialog->argument ? ((Editor *)dialog->subject)->board->shown.cluster : NULL;
}

static void list_profiles(Dialog *dialog)
{
    model_field_update(&dialog->form, MODEL, cluster_of(dialog));
    Error error;
    const GpuModel *model = model_field_read(&dialog->form, MODEL, cluster_of(dialog), &error);
    if (!model && !dialog->fault.length)
        page_add(&dialog->page, STYLE_WARNING, "%s", error.message);
    Text names = {0};
    for (int p = 0; model && p < model->profile_count; p++)
        text_addf(&names, "%s ", model->profiles[p].name);
    if (model)
        page_take(&dialog->page, model->name, STYLE_PLAIN, &names);
}

static int read_label(Registry *registry, const InputForm *form, int field)
{
    AUTO_FREE char *name = form_trimmed(form, field);
    return *name ? registry_add_label(registry, name) : NO_LABEL;
}

static bool read_node(Registry *registry, const InputForm *form, Node *node, Error *error)
{
    const char *cost = form_string(form, COST);
    *node = (Node){.zone = read_label(registry, form, ZONE),
                   .pool = read_label(registry, form, POOL),
                   .has_cost = cost[strspn(cost, " ")],
                   .manager = (Manager)form->fields[MANAGER].chosen};
    return form_integer(form, GPUS, 1, MOST_ON_A_NODE, &node->gpu_count, error) &&
           (!node->has_cost ||
            number_parse(form->fields[COST].label, cost, 0, NODE_MAX_COST, &node->cost, error));
}

/* A single node gets the name as typed. Otherwise names end in the lowest free numbers. */
static bool add_nodes(WhatIf *edit, const InputForm *form, Error *error)
{
    const GpuModel *card = model_field_read(form, MODEL, edit->board, error);
    Node node;
    int count = 0;
    if (!card || !read_node(edit->board->registry, form, &node, error) ||
        !form_integer(form, NODES, 1, MOST_NODES, &count, error))
        return false;
    const int model = registry_find_model(edit->board->registry, card->name);
    if (model < 0)
        return error_set(error, ERROR_INPUT, "a cluster can have at most %d GPU models",
                         REGISTRY_MAX_MODELS);
    AUTO_FREE char *stem = form_trimmed(form, NAME);
    const bool numbered = count > 1 || !*stem;
    bool added = true;
    for (int number = 1; added && count; number++) {
        AUTO(text_free) Text name = text_from(*stem ? stem : "node");
        if (numbered)
            text_addf(&name, "-%d", number);
        node.name = text_string(&name);
        if (!numbered || cluster_find_node(edit->board, node.name) < 0) {
            added = whatif_add_node(edit, &node, model, error);
            count--;
        }
    }
    return added;
}

static bool submit_nodes(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    AUTO(whatif_free) WhatIf edit = editor_whatif(editor);
    const int first = edit.board->gpu_count;
    const bool added = add_nodes(&edit, &dialog->form, error);
    if (added) {
        const char *name = edit.board->nodes[edit.board->gpus[first].node].name;
        editor_commit_whatif(editor, &edit, "adding", name);
        cursor_to_slot(editor->board, slot_at(first, 0));
        message_set(editor->message, STYLE_GOOD, "Added %s. The cluster has %d GPUs.%s", name,
                    editor->board->shown.cluster->gpu_count,
                    cluster_gpu_is_static(editor->board->shown.cluster, first)
                        ? " It has no instances yet: Y gives it a layout."
                        : "");
    }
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

static const char *label_name(const Cluster *cluster, int label)
{
    return label == NO_LABEL ? "" : registry_label_name(cluster->registry, label);
}

/* Offers a node like that of this GPU, unless that is NO_GPU. */
static void add_node_fields(InputForm *form, const Cluster *cluster, int gpu)
{
    const Recipe usual = generate_recipe(1, 1);
    const Node like =
        gpu == NO_GPU ? (Node){.gpu_count = usual.gpus_per_node} : *cluster_node_of(cluster, gpu);
    const bool has_mig = gpu != NO_GPU && cluster_card(cluster, gpu)->mode == MODE_MIG &&
                         cluster_card(cluster, gpu)->profile_count;
    model_field_add(form, has_mig ? cluster_card(cluster, gpu) : usual.model);
    form_add_number(form, "GPUs per node", like.gpu_count, 1);
    form_add_number(form, "Nodes", 1, 1);
    form_add_text(form, "Name", "")->placeholder = "node-N";
    form_add_text(form, "Zone", label_name(cluster, like.zone))->placeholder = "none";
    form_add_text(form, "Pool", label_name(cluster, like.pool))->placeholder = "none";
    form_add_number(form, "Cost of a node", like.has_cost ? like.cost : -1, 0)->placeholder =
        "its number of GPUs";
    Field *field = form_add_choice(form, "Manager");
    for (Manager each = 0; each < MANAGER_COUNT; each++)
        field_add_choice(field, manager_name(each), each == like.manager);
}

Dialog *dialog_add_node(Editor *editor)
{
    Dialog *dialog = dialog_new_form("Add nodes", "Add", editor, list_profiles, submit_nodes);
    dialog->argument = true;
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

typedef struct {
    Errand errand;
    Recipe recipe;
    Cluster *cluster;
} Generating;

static bool generate(Errand *errand)
{
    Generating *generating = (Generating *)errand;
    generating->cluster = generate_cluster(&generating->recipe, &errand->error);
    return generating->cluster;
}

static Dialog *open_generated(Errand *errand)
{
    Generating *generating = (Generating *)errand;
    editor_open(errand->editor, generating->cluster, errand->path);
    generating->cluster = NULL;
    return NULL;
}

static void release_generated(Errand *errand)
{
    cluster_free(((Generating *)errand)->cluster);
}

static bool submit_recipe(Dialog *dialog, Error *error)
{
    Editor *editor = dialog->subject;
    const InputForm *form = &dialog->form;
    Recipe recipe = {.model = model_field_read(form, MODEL, NULL, error),
                     .media = form->fields[MEDIA].chosen};
    int seed = 0;
    if (!recipe.model || !form_integer(form, GPUS, 1, CLUSTER_MAX_GPUS, &recipe.gpus, error) ||
        !form_integer(form, PER_NODE, 1, MOST_ON_A_NODE, &recipe.gpus_per_node, error) ||
        !form_integer(form, USED, 0, 100, &recipe.used_percent, error) ||
        !form_integer(form, PENDING, 0, MOST_PENDING_PERCENT, &recipe.pending_percent, error) ||
        !form_integer(form, SEED, 0, INT_MAX, &seed, error))
        return false;
    recipe.seed = (uint64_t)seed;
    char title[48];
    snprintf(title, sizeof title, "generated-%d-%d.yaml", recipe.gpus, seed);
    Generating *generating = alloc_array(1, sizeof *generating);
    *generating = (Generating){{NULL, generate, open_generated, release_generated, editor,
                                dialog_take(dialog), .path = alloc_string(title)},
                               .recipe = recipe};
    dialog->next = dialog_busy("Generating", &generating->errand);
    return true;
}

Dialog *dialog_generate(Editor *editor)
{
    const Recipe usual = generate_recipe(80, 1);
    Dialog *dialog =
        dialog_new_form("Generate a cluster", "Generate", editor, list_profiles, submit_recipe);
    InputForm *form = &dialog->form;
    model_field_add(form, usual.model);
    form_add_number(form, "GPUs", usual.gpus, 0);
    form_add_number(form, "GPUs per node", usual.gpus_per_node, 0);
    form_add_number(form, "GPUs in use, %", usual.used_percent, 0);
    form_add_number(form, "Pending work, %", usual.pending_percent, 0);
    form_add_switch(form, "With +me profiles", usual.media);
    form_add_number(form, "Seed", (double)usual.seed, 0);
    form->focus = GPUS;
    return dialog;
}
