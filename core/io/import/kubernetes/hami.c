#include "core/io/import/kubernetes/hami.h"

#include <string.h>

#include "core/io/import/kubernetes/allocation.h"
#include "core/io/yaml/document.h"

typedef struct {
    Survey *survey;
    const Value *pod;
    int line; /* of its annotation */
} Reading;

static bool read_annotation(void *context, const Value *list)
{
    const Reading *reading = context;
    Survey *survey = reading->survey;
    const FileLine origin = {survey->faults->path, reading->line};
    const char *node = value_text_at(reading->pod, "spec.nodeName");
    for (const Value *item = value_items(list); item; item = item->next) {
        Value placed = *item;
        placed.line = origin.line;
        Sighting instance;
        if (!allocation_read(survey, &placed, value_get(reading->pod, "metadata"), &instance) ||
            !allocation_read_placement(survey, value_get(item, "placement"), &instance))
            return false;
        if (*node)
            allocation_add(survey, survey_node(survey, node, origin),
                           value_text_at(item, "gpuUUID"), instance);
        else if (instance.owner)
            survey_add_pending(survey, instance);
    }
    return true;
}

bool hami_read_pod(Survey *survey, const Value *pod)
{
    const Value *annotation =
        value_get(value_at(pod, "metadata.annotations"), "hami.io/vgpu-mig-allocations");
    const char *phase = value_text_at(pod, "status.phase");
    if (!annotation || strcmp(phase, "Succeeded") == 0 || strcmp(phase, "Failed") == 0)
        return false;
    Reading reading = {survey, pod, annotation->line};
    const DocumentSink sink = {.context = &reading, .document = read_annotation};
    Faults syntax = {0};
    document_read((Span){annotation->text, strlen(annotation->text)}, &sink, &syntax);
    if (syntax.count)
        faults_add(survey->faults, annotation->line,
                   "the annotation of HAMi is not valid JSON; dump the pod again");
    faults_clear(&syntax);
    return true;
}

void hami_read_allocation(Survey *survey, const Value *allocation)
{
    Sighting instance;
    if (allocation_read(survey, allocation, NULL, &instance) &&
        allocation_read_placement(survey, value_get(allocation, "placement"), &instance))
        allocation_add(survey, survey_node(survey, "node", instance.origin),
                       value_text_at(allocation, "gpuUUID"), instance);
}
