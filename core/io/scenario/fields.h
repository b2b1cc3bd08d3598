/* The fields of a scenario that is being written. */
#ifndef CORE_IO_SCENARIO_FIELDS_H
#define CORE_IO_SCENARIO_FIELDS_H

#include "core/model/cluster.h"

/* `key` is added as it is, with its punctuation: ", zone: ". NO_LABEL adds nothing. */
void field_add(Text *out, const char *key, const char *text);
void field_add_number(Text *out, const char *key, double number);
void field_add_label(const Cluster *cluster, const char *key, int label, Text *out);
/* Adds "{cpu: 500m, memory: 16Gi}". NO_AMOUNTS adds nothing. */
void field_add_amounts(const Cluster *cluster, const char *key, int amounts, Text *out);
/* Adds ", key: true" if it is set. */
void field_add_flag(Text *out, const char *key, bool set);

/* Before an item of a list in brackets. It breaks a long line. */
void field_add_separator(Text *out, int index);
/* `scratch` is overwritten. It saves an allocation for each name. */
void field_add_gpu_name(const Cluster *cluster, int gpu, Text *scratch, Text *out);

#endif
