#include "tui/board/facet.h"

#include <stdlib.h>
#include <string.h>

#include "core/model/short_names.h"
#include "tui/input/match.h"

enum { MOST_NAMED = 12 };

const char *facet_noun(Facet facet)
{
    static const char *const nouns[FACET_COUNT] = {"service", "namespace", "node", "zone", "pool"};
    return nouns[facet];
}

/* Of the services, workloads or nodes that have the names. */
static int count_of(const Cluster *cluster, Facet facet)
{
    return facet == FACET_SERVICE     ? cluster->service_count
           : facet == FACET_NAMESPACE ? cluster->workload_count
                                      : cluster->node_count;
}

/* Empty if it has none. */
static Span name_of(const Cluster *cluster, Facet facet, int index)
{
    const char *name = "";
    if (facet == FACET_NAMESPACE) {
        const Span space = name_namespace(cluster->workloads[index].name);
        return (Span){space.bytes, space.length - (space.length > 0)};
    }
    if (facet == FACET_SERVICE) {
        name = cluster->services[index].name;
    } else if (facet == FACET_NODE) {
        name = cluster->nodes[index].name;
    } else {
        const Node *node = &cluster->nodes[index];
        const int label = facet == FACET_ZONE ? node->zone : node->pool;
        if (label != NO_LABEL)
            name = registry_label_name(cluster->registry, label);
    }
    return (Span){name, strlen(name)};
}

static const char *brief_of(const Cluster *cluster, Facet facet, int index)
{
    return facet == FACET_SERVICE ? short_service(cluster, index, ANY_WIDTH)
           : facet == FACET_NODE  ? short_node(cluster, index, ANY_WIDTH)
                                  : NULL;
}

bool facet_is_used(const Cluster *cluster, Facet facet)
{
    for (int i = 0; i < count_of(cluster, facet); i++) {
        if (name_of(cluster, facet, i).length)
            return true;
    }
    return false;
}

/* Indexed as name_of is. The caller frees it. */
static bool *choose(const Cluster *cluster, Facet facet, const char *typed)
{
    const int count = count_of(cluster, facet);
    bool *exact = alloc_array(count, sizeof *exact);
    bool *alike = alloc_array(count, sizeof *alike);
    bool any_exact = false;
    AUTO(text_free) Text words = {0};
    short_add_words(typed, &words);
    for (int i = 0; i < count; i++) {
        const Span name = name_of(cluster, facet, i);
        alike[i] = name.length && match_span(name, text_string(&words));
        const char *brief = alike[i] ? brief_of(cluster, facet, i) : NULL;
        exact[i] = alike[i] && (span_equals(name, typed) || (brief && strcmp(brief, typed) == 0));
        any_exact |= exact[i];
    }
    free(any_exact ? alike : exact);
    return any_exact ? exact : alike;
}

void facet_reject(const Cluster *cluster, Facet facet, const char *typed, bool *rejected)
{
    AUTO_FREE bool *chosen = choose(cluster, facet, typed);
    const int count = facet < FACET_NODE ? cluster->workload_count : cluster->node_count;
    for (int i = 0; i < count; i++) {
        const int named = facet == FACET_SERVICE ? cluster->workloads[i].service : i;
        rejected[i] |= named == NO_SERVICE || !chosen[named];
    }
}

void facet_add_names(const Cluster *cluster, Facet facet, const char *typed, Text *out)
{
    AUTO_FREE bool *chosen = choose(cluster, facet, typed);
    AUTO(keymap_free) KeyMap listed = {0};
    for (int i = 0; i < count_of(cluster, facet) && listed.count <= MOST_NAMED; i++) {
        const Span name = chosen[i] ? name_of(cluster, facet, i) : (Span){0};
        if (!name.length || keymap_intern(&listed, name.bytes, name.length, i) != i)
            continue;
        const char *brief = listed.count > MOST_NAMED ? "…" : brief_of(cluster, facet, i);
        text_add_bytes(out, brief ? brief : name.bytes, brief ? strlen(brief) : name.length);
        text_add(out, "  ");
    }
}
