#include "core/model/short_names.h"

#include <stdio.h>
#include <string.h>

#include "core/base/unicode.h"

static void learn_names(const Cluster *cluster)
{
    Registry *registry = cluster->registry;
    for (int n = 0; n < cluster->node_count; n++)
        name_set_add(&registry->names[NAMES_OF_NODES], cluster->nodes[n].name);
    for (int s = 0; s < cluster->service_count; s++)
        name_set_add(&registry->names[NAMES_OF_SERVICES], cluster->services[s].name);
    for (int w = 0; w < cluster->workload_count; w++)
        name_set_add(&registry->names[NAMES_OF_WORKLOADS], cluster->workloads[w].name);
    for (NameKind kind = 0; kind < NAME_KINDS; kind++)
        name_set_shorten(&registry->names[kind], kind);
    registry->names_known = true;
}

static NameSet *names_of(const Cluster *cluster, NameKind kind)
{
    if (!cluster->registry->names_known)
        learn_names(cluster);
    return &cluster->registry->names[kind];
}

void short_prepare(const Cluster *cluster)
{
    for (NameKind kind = 0; kind < NAME_KINDS; kind++)
        name_set_index(names_of(cluster, kind));
}

static const char *fit(const Cluster *cluster, NameKind kind, const char *name, int width)
{
    NameSet *set = names_of(cluster, kind);
    /* The names may have been learnt from a copy that lacks this one. */
    if (keymap_get_name(&set->numbers, name) < 0)
        learn_names(cluster);
    return name_set_fit(set, keymap_get_name(&set->numbers, name), width);
}

const char *short_node(const Cluster *cluster, int node, int width)
{
    return fit(cluster, NAMES_OF_NODES, cluster->nodes[node].name, width);
}

const char *short_service(const Cluster *cluster, int service, int width)
{
    return fit(cluster, NAMES_OF_SERVICES, cluster->services[service].name, width);
}

const char *short_workload(const Cluster *cluster, int workload, int width)
{
    return fit(cluster, NAMES_OF_WORKLOADS, cluster->workloads[workload].name, width);
}

void short_add_gpu(const Cluster *cluster, int gpu, int width, Text *out)
{
    char number[16];
    const int length = snprintf(number, sizeof number, "/%d", cluster_gpu_index(cluster, gpu));
    text_add(out, short_node(cluster, cluster->gpus[gpu].node, width - length));
    text_add(out, number);
}

void short_add_area(const Cluster *cluster, Area area, int width, Text *out)
{
    if (area.kind == AREA_GPU)
        short_add_gpu(cluster, area.index, width, out);
    else if (area.kind == AREA_NODE)
        text_add(out, short_node(cluster, area.index, width));
    else
        area_add_name(cluster, area, out);
}

int short_widest_node(const Cluster *cluster)
{
    return names_of(cluster, NAMES_OF_NODES)->widest;
}

/* The bytes of a word before the "/3" that would make it a GPU's name, or all of them. */
static size_t before_gpu_number(const char *word, size_t length)
{
    size_t end = length;
    while (end && word[end - 1] >= '0' && word[end - 1] <= '9')
        end--;
    return end > 1 && end < length && word[end - 1] == '/' ? end - 1 : length;
}

/* NULL unless the word is a name, and has one short form whatever it names. */
static const char *brief_of(const Cluster *cluster, const char *word, size_t length)
{
    const char *brief = NULL;
    for (NameKind kind = 0; kind < NAME_KINDS; kind++) {
        const NameSet *set = names_of(cluster, kind);
        const int number = keymap_get(&set->numbers, word, length);
        if (number >= 0 && brief && strcmp(brief, set->of[number].brief) != 0)
            return NULL;
        brief = number >= 0 ? set->of[number].brief : brief;
    }
    return brief;
}

const char *short_name(const Cluster *cluster, const char *whole)
{
    const char *brief = brief_of(cluster, whole, strlen(whole));
    return brief ? brief : whole;
}

/* Adds the short form of the name that a word begins with, and returns the bytes of that name. */
static size_t add_brief(const Cluster *cluster, const char *word, size_t length, Text *out)
{
    while (length && strchr(".,:;)", word[length - 1]))
        length--;
    const char *brief = brief_of(cluster, word, length);
    if (!brief)
        brief = brief_of(cluster, word, length = before_gpu_number(word, length));
    text_add(out, brief ? brief : "");
    return brief ? length : 0;
}

bool short_names_in(const Cluster *cluster, Text *sentences)
{
    Text out = {0};
    bool after_flag = false;
    for (const char *word = text_string(sentences); *word;) {
        const size_t length = strcspn(word, " \n(");
        const size_t named = after_flag ? 0 : add_brief(cluster, word, length, &out);
        const size_t end = length + strspn(word + length, " \n(");
        text_add_bytes(&out, word + named, end - named);
        after_flag = strncmp(word, "--", 2) == 0;
        word += end;
    }
    const bool shortened = strcmp(text_string(&out), text_string(sentences)) != 0;
    text_free(sentences);
    *sentences = out;
    return shortened;
}

static bool add_whole(const NameSet *set, const char *typed, size_t length, Text *out)
{
    for (const NamePair *pair = set->of; pair != END_OF(set->of, set->count); pair++) {
        if (strncmp(pair->brief, typed, length) == 0 && !pair->brief[length]) {
            text_addf(out, "%s%s", pair->whole, typed + length);
            return true;
        }
    }
    return false;
}

void short_add_whole(const Cluster *cluster, const char *typed, Text *out)
{
    const size_t length = strlen(typed);
    if (!add_whole(names_of(cluster, NAMES_OF_WORKLOADS), typed, length, out) &&
        !add_whole(names_of(cluster, NAMES_OF_NODES), typed, before_gpu_number(typed, length), out))
        text_add(out, typed);
}

bool short_find_area(const Cluster *cluster, const char *typed, Area *area, Error *error)
{
    AUTO(text_free) Text whole = {0};
    const bool shortened = add_whole(names_of(cluster, NAMES_OF_NODES), typed,
                                     before_gpu_number(typed, strlen(typed)), &whole);
    return area_find(cluster, typed, area, error) ||
           (shortened && area_find(cluster, whole.bytes, area, error));
}

void short_add_words(const char *typed, Text *out)
{
    while (*typed) {
        const uint32_t character = unicode_next(&typed);
        unicode_add(out, character == '~' || character == U'…' ? ' ' : character);
    }
}
