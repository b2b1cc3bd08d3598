/* Decides the model of each GPU in the inventory. */
#include <string.h>
#include <strings.h>

#include "core/io/import/cluster/stages.h"
#include "core/io/import/inventory/possible_models.h"
#include "core/io/text/suggest_model.h"
#include "core/model/catalog.h"

#define NEW_CARD_ADVICE \
    "add the output of 'sudo nvidia-smi mig -lgip' and '-lgipp', or give --model"

typedef struct {
    Inventory *inventory;
    Registry *registry;
    const GpuModel *given; /* by --model, or NULL */
    bool given_names_derived;
    PossibleModels fleet; /* those that fit every GPU with no product name */
    bool fleet_has_evidence;
    bool guessed; /* on the present node */
    const ProfileTable *derived_from[REGISTRY_MAX_MODELS];
} ModelSearch;

static bool has_evidence(const InventoryGpu *gpu)
{
    return inventory_has_mig_instances(gpu) || gpu->table;
}

static bool same_product(const InventoryGpu *a, const InventoryGpu *b)
{
    return a->product && b->product ? strcmp(a->product, b->product) == 0
                                    : a->product == b->product;
}

static PossibleModels fitting_among(const InventoryGpu *gpu, PossibleModels among)
{
    const PossibleModels exact = possible_models_fitting(gpu, false) & among;
    return exact ? exact : possible_models_fitting(gpu, true) & among;
}

static int checked_index(ModelSearch *search, const InventoryGpu *gpu, int index)
{
    if (index < 0)
        faults_add_at(search->inventory->faults, gpu->origin,
                      "the cluster is over the limit of %d GPU models; split it",
                      REGISTRY_MAX_MODELS);
    return index;
}

static int use_model(ModelSearch *search, const InventoryGpu *gpu, const GpuModel *model)
{
    return checked_index(search, gpu, registry_add_model(search->registry, model));
}

static bool name_is_taken(const Registry *registry, const char *name)
{
    for (int m = 0; m < registry->model_count; m++) {
        if (strcasecmp(registry->models[m]->name, name) == 0)
            return true;
    }
    return catalog_find(name) != NULL;
}

static void name_derived(ModelSearch *search, const InventoryGpu *gpu, Text *name)
{
    const char *stem = gpu->product;
    if (!search->given && search->inventory->options->model) {
        stem = inventory_string(search->inventory, search->inventory->options->model);
        search->given_names_derived = true;
    }
    if (stem && strncmp(stem, "NVIDIA ", strlen("NVIDIA ")) == 0)
        stem += strlen("NVIDIA ");
    for (const char *at = stem ? stem : "custom"; *at; at++)
        text_add_char(name, (char)(*at == ' ' ? '-' : *at));
    const size_t length = name->length;
    for (int number = 1; name_is_taken(search->registry, text_string(name)); number++) {
        text_truncate(name, length);
        text_addf(name, "-variant-%d", number);
    }
}

static int derive(ModelSearch *search, const InventoryNode *node, const InventoryGpu *gpu)
{
    Inventory *inventory = search->inventory;
    for (int m = 0; m < search->registry->model_count; m++) {
        if (search->derived_from[m] == gpu->table)
            return m;
    }
    AUTO(text_free) Text name = {0};
    name_derived(search, gpu, &name);
    GpuModel model;
    Error error;
    int index = INVENTORY_UNKNOWN;
    if (profile_table_to_model(gpu->table, inventory_string(inventory, text_string(&name)), &model,
                               &error))
        index = checked_index(search, gpu, registry_define_model(search->registry, &model));
    else
        faults_add_at(inventory->faults, gpu->origin,
                      "the placements of %s do not form a valid model: %s",
                      inventory_gpu_name(node, gpu).text, error.message);
    if (index >= 0) {
        search->derived_from[index] = gpu->table;
        inventory_note(
            inventory, NULL,
            "model %s was derived from the card's own placements, which match none in the "
            "catalog%s",
            model.name,
            model.profile_count < gpu->table->row_count
                ? "; profiles that lack a name or placements were left out"
                : "");
    }
    return index;
}

/* Chooses among the models that match the product name or --model. */
static int choose_named(ModelSearch *search, const InventoryNode *node, const InventoryGpu *gpu,
                        PossibleModels named)
{
    Inventory *inventory = search->inventory;
    const GpuModel *given = search->given;
    const PossibleModels fitting = fitting_among(gpu, named);
    if (!fitting && gpu->table && profile_table_complete_rows(gpu->table))
        return derive(search, node, gpu);
    if (given && (fitting ? possible_models_include(fitting, given)
                          : possible_models_include(possible_models_fitting(gpu, true), given)))
        return use_model(search, gpu, given);
    const GpuModel *model = possible_models_best(fitting ? fitting : named);
    if (given && given != model)
        inventory_note(inventory, node->name,
                       "the input names the model, %s, so --model was not used", model->name);
    if (gpu->table && !profile_table_agrees(gpu->table, model))
        inventory_note(inventory, node->name,
                       "the card's profiles differ from the catalog's %s; to derive its own model, "
                       "give both 'nvidia-smi mig -lgip' and '-lgipp'",
                       model->name);
    return use_model(search, gpu, model);
}

/* Prefers the models that also fit the other GPUs: a cluster or a node usually has one model. */
static PossibleModels narrow(const ModelSearch *search, const InventoryNode *node,
                             const InventoryGpu *gpu, PossibleModels own)
{
    for (int i = 0; !gpu->product && i < node->gpu_count; i++) {
        const PossibleModels named = own & possible_models_named(node->gpus[i].product);
        if (named)
            return named;
    }
    if (!gpu->product && own & search->fleet)
        return own & search->fleet;
    PossibleModels shared = own;
    for (int i = 0; shared && i < node->gpu_count; i++) {
        if (same_product(&node->gpus[i], gpu))
            shared &= possible_models_fitting(&node->gpus[i], true);
    }
    return shared ? shared : own;
}

static void note_guess(ModelSearch *search, const InventoryNode *node, const InventoryGpu *gpu,
                       PossibleModels possible, const GpuModel *model)
{
    search->guessed = true;
    AUTO(text_free) Text others = {0};
    possible_models_list(possible, model, &others);
    inventory_note(search->inventory, node->name,
                   "%s%s; assumed to be %s, based on the profiles%s%s%s",
                   gpu->product ? gpu->product : "the input names no model",
                   gpu->product ? " is not in the catalog" : "", model->name,
                   others.length ? ", which also fit " : "", text_string(&others),
                   others.length ? "; --model chooses another" : "");
}

static int infer(ModelSearch *search, const InventoryNode *node, const InventoryGpu *gpu)
{
    Faults *faults = search->inventory->faults;
    const PossibleModels own = fitting_among(gpu, ~(PossibleModels)0);
    if (!own && gpu->table && profile_table_complete_rows(gpu->table))
        return derive(search, node, gpu);
    const FileLine origin = gpu->instances ? gpu->instances->origin : gpu->origin;
    if (!own) {
        faults_add_at(faults, origin,
                      "no model in the catalog has all the profiles of %s; check them against "
                      "'migplan models', or for a new card " NEW_CARD_ADVICE,
                      inventory_gpu_name(node, gpu).text);
        return INVENTORY_UNKNOWN;
    }
    const PossibleModels possible = narrow(search, node, gpu, own);
    if (!possible_models_interchangeable(possible, gpu)) {
        AUTO(text_free) Text names = {0};
        possible_models_list(possible, NULL, &names);
        faults_add_at(
            faults, origin,
            "the GPU model of %s is missing, and it matters: it could be %s; give --model",
            inventory_gpu_name(node, gpu).text, text_string(&names));
        return INVENTORY_UNKNOWN;
    }
    const GpuModel *model = possible_models_best(possible);
    note_guess(search, node, gpu, possible, model);
    return use_model(search, gpu, model);
}

static PossibleModels only(const GpuModel *model)
{
    for (int i = 0; i < catalog_count(); i++) {
        if (catalog_model(i) == model)
            return (PossibleModels)1 << i;
    }
    return 0;
}

static int identify_by_evidence(ModelSearch *search, const InventoryNode *node,
                                const InventoryGpu *gpu)
{
    PossibleModels named = possible_models_named(gpu->product);
    if (!named)
        named = only(search->given);
    return named ? choose_named(search, node, gpu, named) : infer(search, node, gpu);
}

/* An identified GPU on the node that is presumably of the same model, or NULL. */
static const InventoryGpu *find_similar_gpu(const InventoryNode *node, const InventoryGpu *gpu,
                                            bool any_product)
{
    for (const InventoryGpu *other = node->gpus; other != END_OF(node->gpus, node->gpu_count);
         other++) {
        if (has_evidence(other) && other->model >= 0 && (any_product || same_product(other, gpu)))
            return other;
    }
    return NULL;
}

static int identify_unknown_product(ModelSearch *search, const InventoryNode *node,
                                    const InventoryGpu *gpu)
{
    if (gpu->use == USE_MIG && search->given)
        return use_model(search, gpu, search->given);
    if (gpu->use == USE_MIG) {
        faults_add_at(search->inventory->faults, gpu->origin,
                      "%s is not in the catalog; " NEW_CARD_ADVICE, gpu->product);
        return INVENTORY_UNKNOWN;
    }
    if (!catalog_find(gpu->product))
        inventory_note(search->inventory, inventory_gpu_name(node, gpu).text,
                       "%s is not in the catalog and shows no instances, so it is treated as a "
                       "card without MIG",
                       gpu->product);
    return use_model(search, gpu, catalog_non_mig());
}

static int identify_unnamed(ModelSearch *search, const InventoryNode *node, const InventoryGpu *gpu)
{
    if (search->given)
        return use_model(search, gpu, search->given);
    const InventoryGpu *similar = find_similar_gpu(node, gpu, true);
    if (similar)
        return similar->model;
    for (int i = 0; i < node->gpu_count; i++) {
        const PossibleModels named = possible_models_named(node->gpus[i].product);
        if (named)
            return use_model(search, gpu, possible_models_best(named));
    }
    if (search->fleet_has_evidence && search->fleet) {
        const GpuModel *model = possible_models_best(search->fleet);
        search->guessed = true;
        inventory_note(search->inventory, node->name,
                       "nothing shows its model, so it is assumed to be %s like the others",
                       model->name);
        return use_model(search, gpu, model);
    }
    faults_add_at(search->inventory->faults, gpu->origin,
                  "%s has %s, and its GPU model is missing; give --model, or add the output of "
                  "'nvidia-smi -L'",
                  node->name, gpu->use == USE_WHOLE ? "MIG off" : "no instances");
    return INVENTORY_UNKNOWN;
}

static int identify_without_evidence(ModelSearch *search, const InventoryNode *node,
                                     const InventoryGpu *gpu)
{
    const InventoryGpu *similar = find_similar_gpu(node, gpu, false);
    if (similar)
        return similar->model;
    if (!gpu->product)
        return identify_unnamed(search, node, gpu);
    const PossibleModels named = possible_models_named(gpu->product);
    return named ? choose_named(search, node, gpu, named)
                 : identify_unknown_product(search, node, gpu);
}

/* Tables are often listed for one GPU only. */
static void share_tables(InventoryNode *node)
{
    for (InventoryGpu *gpu = node->gpus; gpu != END_OF(node->gpus, node->gpu_count); gpu++) {
        for (int i = 0; gpu->instances && !gpu->table && i < node->gpu_count; i++) {
            if (same_product(gpu, &node->gpus[i]))
                gpu->table = node->gpus[i].table;
        }
    }
}

/* One fault is enough for a node. */
static void identify_node(ModelSearch *search, InventoryNode *node)
{
    share_tables(node);
    for (int g = 0; g < node->gpu_count; g++)
        node->gpus[g].model = INVENTORY_UNKNOWN;
    for (int pass = 0; pass < 2; pass++) {
        for (InventoryGpu *gpu = node->gpus; gpu != END_OF(node->gpus, node->gpu_count); gpu++) {
            if (has_evidence(gpu) == pass)
                continue;
            gpu->model = pass ? identify_without_evidence(search, node, gpu)
                              : identify_by_evidence(search, node, gpu);
            if (gpu->model < 0)
                return;
        }
    }
}

static void find_fleet_models(ModelSearch *search, InventoryNode *const *nodes, int node_count)
{
    search->fleet = ~(PossibleModels)0;
    for (int n = 0; n < node_count; n++) {
        for (int i = 0; search->fleet && i < nodes[n]->gpu_count; i++) {
            const InventoryGpu *gpu = &nodes[n]->gpus[i];
            if (!gpu->product && has_evidence(gpu)) {
                search->fleet = fitting_among(gpu, search->fleet);
                search->fleet_has_evidence = true;
            }
        }
    }
}

bool identify_models(Inventory *inventory, InventoryNode *const *nodes, int node_count,
                     Registry *registry)
{
    const char *typed = inventory->options->model;
    ModelSearch search = {
        .inventory = inventory, .registry = registry, .given = typed ? catalog_find(typed) : NULL};
    if (!search.given)
        find_fleet_models(&search, nodes, node_count);
    bool sound = true;
    for (int n = 0; n < node_count; n++) {
        search.guessed = false;
        inventory_begin_node(inventory);
        identify_node(&search, nodes[n]);
        sound &= inventory_end_node(inventory, nodes[n]->name);
        nodes[n]->assumed |= search.guessed ? ASSUMED_MODEL : 0;
    }
    if (typed && !search.given && !search.given_names_derived) {
        AUTO(text_free) Text advice = {0};
        suggest_model(registry, typed, &advice);
        return faults_add_at(inventory->faults, (FileLine){0},
                             "--model: unknown GPU model '%s'; %s", excerpt(typed).text,
                             text_string(&advice));
    }
    return sound;
}
