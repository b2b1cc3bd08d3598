#include "core/io/import/cluster/identify_models.h"

#include <string.h>
#include <strings.h>

#include "core/io/import/inventory/possible_models.h"
#include "core/io/text/suggest_model.h"
#include "core/model/catalog.h"

#define NEW_CARD_ADVICE \
    "add the output of 'sudo nvidia-smi mig -lgip' and '-lgipp', or give --model"

typedef struct {
    Survey *survey;
    Registry *registry;
    const GpuModel *given; /* by --model, or NULL */
    bool given_names_derived;
    Candidates fleet; /* those that fit every GPU with no product name */
    bool fleet_has_evidence;
    const Table *derived_from[REGISTRY_MAX_MODELS];
} Identifier;

static bool has_evidence(const SurveyGpu *gpu)
{
    return gpu->instances || gpu->table;
}

static bool same_product(const SurveyGpu *a, const SurveyGpu *b)
{
    return a->product && b->product ? strcmp(a->product, b->product) == 0
                                    : a->product == b->product;
}

static Candidates fitting_among(const SurveyGpu *gpu, Candidates among)
{
    const Candidates exact = candidates_fitting(gpu, false) & among;
    return exact ? exact : candidates_fitting(gpu, true) & among;
}

static int checked_index(Identifier *identifier, const SurveyGpu *gpu, int index)
{
    if (index < 0)
        faults_add_at(identifier->survey->faults, gpu->origin,
                      "the cluster is over the limit of %d GPU models; split it",
                      REGISTRY_MAX_MODELS);
    return index;
}

static int adopt(Identifier *identifier, const SurveyGpu *gpu, const GpuModel *model)
{
    return checked_index(identifier, gpu, registry_add_model(identifier->registry, model));
}

static bool name_is_taken(const Registry *registry, const char *name)
{
    for (int m = 0; m < registry->model_count; m++) {
        if (strcasecmp(registry->models[m]->name, name) == 0)
            return true;
    }
    return catalog_find(name) != NULL;
}

static void name_derived(Identifier *identifier, const SurveyGpu *gpu, Text *name)
{
    const char *stem = gpu->product;
    if (!identifier->given && identifier->survey->options->model) {
        stem = survey_string(identifier->survey, identifier->survey->options->model);
        identifier->given_names_derived = true;
    }
    if (stem && strncmp(stem, "NVIDIA ", strlen("NVIDIA ")) == 0)
        stem += strlen("NVIDIA ");
    for (const char *at = stem ? stem : "custom"; *at; at++)
        text_add_char(name, (char)(*at == ' ' ? '-' : *at));
    const size_t length = name->length;
    for (int number = 1; name_is_taken(identifier->registry, text_string(name)); number++) {
        text_truncate(name, length);
        text_addf(name, "-variant-%d", number);
    }
}

static int derive(Identifier *identifier, const SurveyNode *node, const SurveyGpu *gpu)
{
    Survey *survey = identifier->survey;
    for (int m = 0; m < identifier->registry->model_count; m++) {
        if (identifier->derived_from[m] == gpu->table)
            return m;
    }
    Text name = {0};
    name_derived(identifier, gpu, &name);
    GpuModel model;
    Error error;
    int index = SURVEY_UNKNOWN;
    if (table_derive(gpu->table, survey_string(survey, text_string(&name)), &model, &error))
        index = checked_index(identifier, gpu, registry_define_model(identifier->registry, &model));
    else
        faults_add_at(survey->faults, gpu->origin, "the placements of %s make no model: %s",
                      survey_gpu_name(node, gpu).text, error.message);
    if (index >= 0) {
        identifier->derived_from[index] = gpu->table;
        remarks_add(&survey->remarks, NULL,
                    "model %s was derived from the card's own placements, which match none in the "
                    "catalog%s",
                    model.name,
                    model.profile_count < gpu->table->row_count
                        ? "; profiles that lack a name or placements were left out"
                        : "");
    }
    text_free(&name);
    return index;
}

/* The product name or --model has it down to these. */
static int choose_named(Identifier *identifier, const SurveyNode *node, const SurveyGpu *gpu,
                        Candidates named)
{
    Remarks *remarks = &identifier->survey->remarks;
    const GpuModel *given = identifier->given;
    const Candidates fitting = fitting_among(gpu, named);
    if (!fitting && gpu->table && table_complete_rows(gpu->table))
        return derive(identifier, node, gpu);
    if (given && (fitting ? candidates_include(fitting, given)
                          : candidates_include(candidates_fitting(gpu, true), given)))
        return adopt(identifier, gpu, given);
    const GpuModel *model = candidates_best(fitting ? fitting : named);
    if (given && given != model)
        remarks_add(remarks, node->name, "the input names the model, %s, so --model was not used",
                    model->name);
    if (gpu->table && !table_agrees(gpu->table, model))
        remarks_add(remarks, node->name,
                    "the card's profiles differ from the catalog's %s; to derive its own model, "
                    "give both 'nvidia-smi mig -lgip' and '-lgipp'",
                    model->name);
    return adopt(identifier, gpu, model);
}

/* A fleet, or at least a node, is most likely of one model. */
static Candidates narrow(const Identifier *identifier, const SurveyNode *node, const SurveyGpu *gpu,
                         Candidates own)
{
    for (int i = 0; !gpu->product && i < node->gpu_count; i++) {
        const Candidates named = own & candidates_named(node->gpus[i].product);
        if (named)
            return named;
    }
    if (!gpu->product && own & identifier->fleet)
        return own & identifier->fleet;
    Candidates shared = own;
    for (int i = 0; shared && i < node->gpu_count; i++) {
        if (same_product(&node->gpus[i], gpu))
            shared &= candidates_fitting(&node->gpus[i], true);
    }
    return shared ? shared : own;
}

static void remark_on_guess(Identifier *identifier, const SurveyNode *node, const SurveyGpu *gpu,
                            Candidates candidates, const GpuModel *model)
{
    Text others = {0};
    candidates_list(candidates, model, &others);
    remarks_add(&identifier->survey->remarks, node->name,
                "%s%s; taken for %s, going by the profiles%s%s%s",
                gpu->product ? gpu->product : "the input names no model",
                gpu->product ? " is not in the catalog" : "", model->name,
                others.length ? ", which also fit " : "", text_string(&others),
                others.length ? "; --model chooses another" : "");
    text_free(&others);
}

static int infer(Identifier *identifier, const SurveyNode *node, const SurveyGpu *gpu)
{
    Faults *faults = identifier->survey->faults;
    const Candidates own = fitting_among(gpu, ~(Candidates)0);
    if (!own && gpu->table && table_complete_rows(gpu->table))
        return derive(identifier, node, gpu);
    const FileLine origin = gpu->instances ? gpu->instances->origin : gpu->origin;
    if (!own) {
        faults_add_at(faults, origin,
                      "no model in the catalog has all the profiles of %s; check them against "
                      "'migplan models', or for a new card " NEW_CARD_ADVICE,
                      survey_gpu_name(node, gpu).text);
        return SURVEY_UNKNOWN;
    }
    const Candidates candidates = narrow(identifier, node, gpu, own);
    if (!candidates_interchangeable(candidates, gpu)) {
        Text names = {0};
        candidates_list(candidates, NULL, &names);
        faults_add_at(
            faults, origin,
            "the GPU model of %s is missing, and it matters: it could be %s; give --model",
            survey_gpu_name(node, gpu).text, text_string(&names));
        text_free(&names);
        return SURVEY_UNKNOWN;
    }
    const GpuModel *model = candidates_best(candidates);
    remark_on_guess(identifier, node, gpu, candidates, model);
    return adopt(identifier, gpu, model);
}

static Candidates only(const GpuModel *model)
{
    for (int i = 0; i < catalog_count(); i++) {
        if (catalog_model(i) == model)
            return (Candidates)1 << i;
    }
    return 0;
}

static int identify_by_evidence(Identifier *identifier, const SurveyNode *node,
                                const SurveyGpu *gpu)
{
    Candidates named = candidates_named(gpu->product);
    if (!named)
        named = only(identifier->given);
    return named ? choose_named(identifier, node, gpu, named) : infer(identifier, node, gpu);
}

/* An identified GPU on the node that is presumably of the same model, or NULL. */
static const SurveyGpu *find_twin(const SurveyNode *node, const SurveyGpu *gpu, bool any_product)
{
    for (const SurveyGpu *other = node->gpus; other < node->gpus + node->gpu_count; other++) {
        if (has_evidence(other) && other->model >= 0 && (any_product || same_product(other, gpu)))
            return other;
    }
    return NULL;
}

static int identify_unknown_product(Identifier *identifier, const SurveyNode *node,
                                    const SurveyGpu *gpu)
{
    if (gpu->use == USE_MIG && identifier->given)
        return adopt(identifier, gpu, identifier->given);
    if (gpu->use == USE_MIG) {
        faults_add_at(identifier->survey->faults, gpu->origin,
                      "%s is not in the catalog; " NEW_CARD_ADVICE, gpu->product);
        return SURVEY_UNKNOWN;
    }
    if (!catalog_find(gpu->product))
        remarks_add(&identifier->survey->remarks, survey_gpu_name(node, gpu).text,
                    "%s is not in the catalog and shows no instances, so it is taken for a card "
                    "without MIG and left alone",
                    gpu->product);
    return adopt(identifier, gpu, catalog_non_mig());
}

static int identify_unnamed(Identifier *identifier, const SurveyNode *node, const SurveyGpu *gpu)
{
    if (identifier->given)
        return adopt(identifier, gpu, identifier->given);
    const SurveyGpu *twin = find_twin(node, gpu, true);
    if (twin)
        return twin->model;
    for (int i = 0; i < node->gpu_count; i++) {
        const Candidates named = candidates_named(node->gpus[i].product);
        if (named)
            return adopt(identifier, gpu, candidates_best(named));
    }
    if (identifier->fleet_has_evidence && identifier->fleet) {
        const GpuModel *model = candidates_best(identifier->fleet);
        remarks_add(&identifier->survey->remarks, node->name,
                    "nothing shows its model, so it is taken for %s like the others", model->name);
        return adopt(identifier, gpu, model);
    }
    faults_add_at(identifier->survey->faults, gpu->origin,
                  "%s has %s, and its GPU model is missing; give --model, or add the output of "
                  "'nvidia-smi -L'",
                  node->name, gpu->use == USE_WHOLE ? "MIG off" : "no instances");
    return SURVEY_UNKNOWN;
}

static int identify_without_evidence(Identifier *identifier, const SurveyNode *node,
                                     const SurveyGpu *gpu)
{
    const SurveyGpu *twin = find_twin(node, gpu, false);
    if (twin)
        return twin->model;
    if (!gpu->product)
        return identify_unnamed(identifier, node, gpu);
    const Candidates named = candidates_named(gpu->product);
    return named ? choose_named(identifier, node, gpu, named)
                 : identify_unknown_product(identifier, node, gpu);
}

/* Tables are often listed for one GPU only. */
static void share_tables(SurveyNode *node)
{
    for (SurveyGpu *gpu = node->gpus; gpu < node->gpus + node->gpu_count; gpu++) {
        for (int i = 0; gpu->instances && !gpu->table && i < node->gpu_count; i++) {
            if (same_product(gpu, &node->gpus[i]))
                gpu->table = node->gpus[i].table;
        }
    }
}

/* One fault is enough for a node. */
static void identify_node(Identifier *identifier, SurveyNode *node)
{
    share_tables(node);
    for (int pass = 0; pass < 2; pass++) {
        for (SurveyGpu *gpu = node->gpus; gpu < node->gpus + node->gpu_count; gpu++) {
            if (has_evidence(gpu) == pass)
                continue;
            gpu->model = pass ? identify_without_evidence(identifier, node, gpu)
                              : identify_by_evidence(identifier, node, gpu);
            if (gpu->model < 0)
                return;
        }
    }
}

static void survey_fleet(Identifier *identifier, SurveyNode *const *nodes, int node_count)
{
    identifier->fleet = ~(Candidates)0;
    for (int n = 0; n < node_count; n++) {
        for (int i = 0; identifier->fleet && i < nodes[n]->gpu_count; i++) {
            const SurveyGpu *gpu = &nodes[n]->gpus[i];
            if (!gpu->product && has_evidence(gpu)) {
                identifier->fleet = fitting_among(gpu, identifier->fleet);
                identifier->fleet_has_evidence = true;
            }
        }
    }
}

void identify_models(Survey *survey, SurveyNode *const *nodes, int node_count, Registry *registry)
{
    const char *typed = survey->options->model;
    Identifier identifier = {
        .survey = survey, .registry = registry, .given = typed ? catalog_find(typed) : NULL};
    if (!identifier.given)
        survey_fleet(&identifier, nodes, node_count);
    for (int n = 0; n < node_count && !faults_full(survey->faults); n++)
        identify_node(&identifier, nodes[n]);
    if (typed && !identifier.given && !identifier.given_names_derived) {
        Text advice = {0};
        model_name_advise(registry, typed, &advice);
        faults_clear(survey->faults);
        faults_add_at(survey->faults, (FileLine){0}, "--model: unknown GPU model '%s'; %s",
                      excerpt(typed).text, text_string(&advice));
        text_free(&advice);
    }
}
