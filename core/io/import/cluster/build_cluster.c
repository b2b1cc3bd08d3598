#include "core/io/import/cluster/build_cluster.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/io/import/cluster/add_workloads.h"
#include "core/io/import/cluster/identify_models.h"

/* "gpu-9" comes before "gpu-10". */
static int compare_nodes(const void *left, const void *right)
{
    static const char digits[] = "0123456789";
    const char *a = (*(SurveyNode *const *)left)->name;
    const char *b = (*(SurveyNode *const *)right)->name;
    for (; *a && *b; a++, b++) {
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b) &&
            strspn(a, digits) != strspn(b, digits))
            return strspn(a, digits) < strspn(b, digits) ? -1 : 1;
        if (*a != *b)
            break;
    }
    return (unsigned char)*a - (unsigned char)*b;
}

static bool apply_gpu_count(Survey *survey, SurveyNode *node)
{
    const int given = node->lists_all_gpus ? 0 : survey->options->gpus;
    if (given > 0 && given < node->gpu_count)
        return faults_add_at(survey->faults, node->gpus[node->gpu_count - 1].origin,
                             "%s has a GPU %d, but --gpus is %d; raise it or leave it out",
                             node->name, node->gpu_count - 1, given);
    return given <= 0 || survey_gpu(survey, node, given - 1, node->origin);
}

/* Returns their number. pdsh answers in any order, so they are sorted. */
static int select_nodes(Survey *survey, SurveyNode **selected)
{
    const char *wanted = survey->options->node;
    const SurveyNode *picked = wanted ? survey_find_node(survey, wanted) : NULL;
    int count = 0;
    for (int n = 0; n < survey->node_count && !faults_full(survey->faults); n++) {
        SurveyNode *node = survey->nodes[n];
        if (picked && node != picked)
            remarks_add(&survey->remarks, node->name, "left out, as --node picks another");
        else if (!node->gpu_count && survey->node_count > 1 && !picked)
            remarks_add(&survey->remarks, node->name, "left out: the input shows no GPU there");
        else if (apply_gpu_count(survey, node) && node->gpu_count)
            selected[count++] = node;
    }
    qsort(selected, (size_t)count, sizeof(SurveyNode *), compare_nodes);
    return count;
}

static void check_selection(Survey *survey, SurveyNode **nodes, int count)
{
    const char *wanted = survey->options->node;
    if (!count && !survey->faults->count)
        faults_add(survey->faults, 0, "the input shows no GPU; on each node run " SMI_COMMAND);
    else if (wanted && count > 1)
        faults_add_at(survey->faults, (FileLine){0},
                      "--node %s names none of the input's %d nodes; pick one, such as %s, or "
                      "leave the option out",
                      excerpt(wanted).text, count, nodes[0]->name);
    else if (wanted && count)
        nodes[0]->name = survey_node_name(survey, wanted);
}

static void set_state(Survey *survey, const SurveyNode *node, const SurveyGpu *seen, Gpu *gpu)
{
    Remarks *remarks = &survey->remarks;
    if (gpu->whole)
        return;
    const bool unseen = seen->use == USE_UNSEEN && !seen->instances;
    gpu->whole = seen->use == USE_WHOLE && !seen->instances;
    gpu->cordoned = !gpu->whole && (seen->doubt || (unseen && !survey->options->assume_free));
    if (!gpu->whole && !gpu->cordoned && !unseen)
        return;
    const Excerpt name = survey_gpu_name(node, seen);
    if (gpu->whole)
        remarks_add(remarks, name.text, "used whole, with MIG off, and left alone");
    else if (seen->doubt)
        remarks_add(remarks, name.text, "cordoned: %s", seen->doubt);
    else if (gpu->cordoned)
        remarks_add(remarks, name.text,
                    "cordoned: the input shows no instances there, but a GPU with MIG off may be "
                    "busy; if it is free, give --assume-free%s",
                    node->unseen_advice ? node->unseen_advice : "");
    else
        remarks_add(remarks, name.text, "taken for empty with MIG on, as --assume-free says");
}

/* Not a fault, since people mask UUIDs and emulators repeat them. */
static void remark_on_repeats(Survey *survey, SurveyNode *const *nodes, int count)
{
    KeyMap first_node = {0};
    for (int n = 0; n < count; n++) {
        for (int i = 0; i < nodes[n]->gpu_count; i++) {
            const char *uuid = nodes[n]->gpus[i].uuid;
            if (uuid && keymap_intern_name(&first_node, uuid, n) != n)
                remarks_add(&survey->remarks, nodes[n]->name,
                            "has a GPU with the UUID of one on another node; if a node is in the "
                            "input twice, its GPUs and workloads count twice");
        }
    }
    keymap_free(&first_node);
}

static void add_hardware(Survey *survey, SurveyNode *const *nodes, int count, Cluster *cluster)
{
    for (int n = 0; n < count; n++) {
        cluster_add_node(cluster, nodes[n]->name);
        for (int i = 0; i < nodes[n]->gpu_count; i++) {
            const SurveyGpu *seen = &nodes[n]->gpus[i];
            const int gpu = cluster_add_gpu(cluster, seen->model);
            cluster->gpus[gpu].uuid = registry_string(cluster->registry, seen->uuid);
            set_state(survey, nodes[n], seen, &cluster->gpus[gpu]);
        }
    }
}

Cluster *build_cluster(Survey *survey)
{
    Cluster *cluster = cluster_new();
    SurveyNode **nodes = alloc_array(survey->node_count, sizeof(SurveyNode *));
    const int count = select_nodes(survey, nodes);
    check_selection(survey, nodes, count);
    if (!survey->faults->count)
        identify_models(survey, nodes, count, cluster->registry);
    if (!survey->faults->count) {
        remark_on_repeats(survey, nodes, count);
        add_hardware(survey, nodes, count, cluster);
        instances_add(survey, nodes, cluster);
    }
    free(nodes);
    if (!survey->faults->count)
        return cluster;
    cluster_free(cluster);
    return NULL;
}
