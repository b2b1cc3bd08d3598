#include "core/io/import/kubernetes/das.h"

#include <stdlib.h>
#include <string.h>

#include "core/io/import/kubernetes/allocation.h"

typedef struct DasClaim {
    Sighting instance;
    const char *node;
    const char *gpu_uuid;
    const char *pod; /* unique in the cluster */
    bool is_staged;  /* tentative: one exists on every candidate node until the pod is bound */
} DasClaim;

void das_read_node(Das *das, Survey *survey, const Value *object)
{
    SurveyNode *node = survey_node(survey, value_text_at(object, "metadata.name"),
                                   (FileLine){survey->faults->path, object->line});
    keymap_intern_name(&das->nodes, node->name, 0);
    allocation_read_resources(survey, node, value_at(object, "status.nodeResources"));
}

void das_read_claim(Das *das, Survey *survey, const Value *object)
{
    const Value *spec = value_get(object, "spec") ? value_get(object, "spec") : object;
    const Value *pod = value_get(spec, "podRef");
    DasClaim claim = {.is_staged = strcmp(value_text_at(object, "status.state"), "staged") == 0};
    if (!allocation_read(survey, spec, pod, &claim.instance) ||
        !allocation_read_placement(survey, value_get(spec, "migPlacement"), &claim.instance))
        return;
    if (!claim.instance.owner)
        claim.instance.owner = survey_string(survey, value_text_at(object, "metadata.name"));
    if (!claim.instance.owner)
        claim.instance.owner = "claim";
    Text key = {0};
    text_addf(&key, "%s\n%s", claim.instance.scope ? claim.instance.scope : "",
              claim.instance.owner);
    claim.pod = arena_string(&survey->arena, text_string(&key));
    text_free(&key);
    claim.node = survey_node_name(survey, value_text_at(spec, "nodename"));
    claim.gpu_uuid = survey_string(survey, value_text_at(spec, "gpuUUID"));
    ARRAY_PUSH(das->claims, das->claim_count, das->claim_capacity, claim);
}

/* A pod that has only staged claims waits for what it staged on one node. */
static void add_staged(const Das *das, Survey *survey, KeyMap *first_claims)
{
    for (int c = 0; c < das->claim_count; c++) {
        const DasClaim *claim = &das->claims[c];
        if (!claim->is_staged)
            continue;
        const DasClaim *first = &das->claims[keymap_intern_name(first_claims, claim->pod, c)];
        if (!first->is_staged) {
            remarks_add(&survey->remarks, claim->instance.owner,
                        "is bound, so its leftover staged claims were passed over");
        } else if (strcmp(first->node, claim->node) == 0) {
            remarks_add(&survey->remarks, claim->instance.owner,
                        "is pending: its claims are only staged");
            survey_add_pending(survey, claim->instance);
        }
    }
}

static void cordon_without_claims(const Das *das, Survey *survey)
{
    for (int n = 0; n < survey->node_count; n++) {
        SurveyNode *node = survey->nodes[n];
        if (keymap_get_name(&das->nodes, node->name) < 0)
            continue;
        for (int i = 0; i < node->gpu_count; i++)
            node->gpus[i].doubt =
                "only AllocationClaims show what exists, and the input has none; run 'kubectl get "
                "nodeaccelerators,allocationclaims -A -o json' or, if there are none, give "
                "--assume-free";
    }
}

void das_finish(Das *das, Survey *survey)
{
    KeyMap first_claims = {0};
    for (int c = 0; c < das->claim_count && !faults_full(survey->faults); c++) {
        const DasClaim *claim = &das->claims[c];
        if (claim->is_staged)
            continue;
        keymap_intern_name(&first_claims, claim->pod, c);
        allocation_add(survey, survey_node(survey, claim->node, claim->instance.origin),
                       claim->gpu_uuid, claim->instance);
    }
    add_staged(das, survey, &first_claims);
    keymap_free(&first_claims);
    if (!das->claim_count && !survey->options->assume_free)
        cordon_without_claims(das, survey);
}

void das_free(Das *das)
{
    free(das->claims);
    keymap_free(&das->nodes);
}
