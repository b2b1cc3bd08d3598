/* Names as people see them: without what they share, and cut to a width where they still differ.
 *
 *   ip-10-0-41-207.eu-central-1.compute.internal              41-207
 *   search-prod/text-embeddings-inference-6d5b87f9c4-x2k4q    text-embeddings-inference…x2k4q
 *
 * They are worked out when first asked for, and again when a name is new. The registry keeps them,
 * so a cluster and its copies agree, and the strings last as long as it does. They are unescaped.
 * Never put one in an export, in JSON or in a command. */
#ifndef CORE_MODEL_SHORT_NAMES_H
#define CORE_MODEL_SHORT_NAMES_H

#include "core/model/area.h"

/* For `width`, the most columns that a name may take. */
enum { ANY_WIDTH = 2 * CLUSTER_MAX_NAME };

/* Does now the work that the first of the calls below would do, which is long in a large fleet. */
void short_prepare(const Cluster *cluster);

const char *short_node(const Cluster *cluster, int node, int width);
const char *short_service(const Cluster *cluster, int service, int width);
const char *short_workload(const Cluster *cluster, int workload, int width);
/* The same for a whole name of any kind. Other text is returned as it is. */
const char *short_name(const Cluster *cluster, const char *whole);
/* Adds "41-207/3". */
void short_add_gpu(const Cluster *cluster, int gpu, int width, Text *out);
/* A zone or a pool is added whole. */
void short_add_area(const Cluster *cluster, Area area, int width, Text *out);
/* The columns of the widest short name of a node. */
int short_widest_node(const Cluster *cluster);

/* Shortens the names in sentences that were made with whole ones. A name after a --flag or in
 * quotes stays whole, so that it can be pasted. Returns whether any was shortened. */
bool short_names_in(const Cluster *cluster, Text *sentences);
/* Adds the whole name of the node, GPU or workload that has this short name, or else `typed`. */
void short_add_whole(const Cluster *cluster, const char *typed, Text *out);
/* As area_find, which also takes a short name. */
bool short_find_area(const Cluster *cluster, const char *typed, Area *area, Error *error);
/* Adds `typed` with a space for each mark of a cut, "…" or "~": the whole name has those words. */
void short_add_words(const char *typed, Text *out);

#endif
