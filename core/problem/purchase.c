#include "core/problem/purchase.h"

#include <stdio.h>
#include <string.h>

#include "core/base/number.h"
#include "core/base/suggest.h"
#include "core/model/catalog.h"
#include "core/model/resources.h"

bool purchase_parse(NodeOffers *offers, const char *what, const char *typed, Error *error)
{
    if (offers->count == MAX_NODE_OFFERS)
        return error_set(error, ERROR_INPUT, "%s: give at most %d kinds of node", what,
                         MAX_NODE_OFFERS);
    NodeOffer offer = {0};
    AUTO_FREE char *model = alloc_string(typed);
    char *gpus = strchr(model, ':');
    char *cost = gpus ? strchr(gpus + 1, ':') : NULL;
    if (gpus)
        *gpus++ = '\0';
    if (cost)
        *cost++ = '\0';
    bool read = (gpus && *model && strlen(model) < sizeof offer.model) ||
                error_set(error, ERROR_INPUT, "'%s' is not MODEL:GPUS[:COST]", typed);
    read =
        read && gpus && number_parse_integer("GPUS", gpus, 1, MAX_OFFER_GPUS, &offer.gpus, error);
    offer.cost = offer.gpus;
    read = read && (!cost || number_parse("COST", cost, 0, NODE_MAX_COST, &offer.cost, error));
    snprintf(offer.model, sizeof offer.model, "%s", model);
    if (!read)
        return error_set(error, ERROR_INPUT, "%s: %s; write, say, H100-80GB:8:98.3", what,
                         error->message);
    offers->offers[offers->count++] = offer;
    return true;
}

bool purchase_check(const NodeOffers *offers, const Cluster *cluster, Error *error)
{
    for (const NodeOffer *offer = offers->offers; offer != END_OF(offers->offers, offers->count);
         offer++) {
        if (registry_find_model(cluster->registry, offer->model) >= 0)
            continue;
        Suggestion suggestion = {.typed = offer->model};
        for (int i = 0; i < catalog_count(); i++)
            suggest_offer(&suggestion, catalog_model(i)->name);
        if (suggestion.best)
            return error_set(error, ERROR_INPUT,
                             "cannot buy the unknown model '%s'; did you mean '%s'?", offer->model,
                             suggestion.best);
        return error_set(error, ERROR_INPUT,
                         "cannot buy the unknown model '%s'; 'migplan models' lists them",
                         offer->model);
    }
    return true;
}

/* The card in the modes that the workloads could need. */
static int model_to_buy(Cluster *cluster, int card)
{
    bool whole = false;
    for (int w = 0; !whole && w < cluster->workload_count; w++) {
        const char *profile = cluster_need(cluster, w)->profile;
        whole = profile && strcmp(profile, PROFILE_WHOLE) == 0;
    }
    const int either = whole ? registry_model_in_mode(cluster->registry, card, MODE_EITHER) : -1;
    return either < 0 ? card : either;
}

void purchase_add_nodes(Cluster *cluster, const NodeOffers *offers, const int *counts)
{
    AUTO(keymap_free) KeyMap taken = {0};
    for (int n = 0; offers->count && n < cluster->node_count; n++)
        keymap_intern_name(&taken, cluster->nodes[n].name, n);
    int number = 0;
    for (int o = 0; o < offers->count; o++) {
        const NodeOffer *offer = &offers->offers[o];
        const int card = registry_find_model(cluster->registry, offer->model);
        const int model = model_to_buy(cluster, card);
        const int resources =
            resources_of_like_node(cluster, cluster->registry->models[card], offer->gpus);
        for (int i = 0; i < counts[o]; i++) {
            char name[32];
            do
                snprintf(name, sizeof name, "new-%d", ++number);
            while (keymap_get_name(&taken, name) >= 0 ||
                   registry_find_label(cluster->registry, name) != NO_LABEL);
            const int index = cluster_add_node(cluster, name);
            Node *node = &cluster->nodes[index];
            node->bought = node->has_cost = true;
            node->cost = offer->cost;
            node->resources = resources;
            for (int g = 0; g < offer->gpus; g++)
                cluster_add_gpu(cluster, model);
        }
    }
}
