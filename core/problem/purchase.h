/* Nodes that a plan may buy. */
#ifndef CORE_PROBLEM_PURCHASE_H
#define CORE_PROBLEM_PURCHASE_H

#include "core/model/cluster.h"

enum { MAX_NODE_OFFERS = 8, MAX_OFFER_GPUS = 256 };

typedef struct {
    char model[64];
    int gpus;
    double cost;
} NodeOffer;

/* Any number of each may be bought. Holds no pointers. */
typedef struct {
    NodeOffer offers[MAX_NODE_OFFERS];
    int count;
} NodeOffers;

/* Adds one that reads "MODEL:GPUS[:COST]"; the cost defaults to the GPUs. Fails with ERROR_INPUT,
 * in a message that begins with `what`. The model is not looked up yet. */
bool purchase_parse(NodeOffers *offers, const char *what, const char *typed, Error *error);
/* Fails with ERROR_INPUT unless each model is known, to this cluster or the catalog. */
bool purchase_check(const NodeOffers *offers, const Cluster *cluster, Error *error);
/* Adds counts[i] empty nodes of each checked offer, marked as bought: new-1 onwards, passing over
 * names that are taken. */
void purchase_add_nodes(Cluster *cluster, const NodeOffers *offers, const int *counts);

#endif
