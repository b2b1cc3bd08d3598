/* Members of a JSON document: steps, instances, nodes and services. */
#ifndef CORE_WRITE_JSON_JSON_MEMBERS_H
#define CORE_WRITE_JSON_JSON_MEMBERS_H

#include "core/write/json/json_writer.h"
#include "core/write/report/report.h"

/* Each member has its function's name. */
void json_gpu(JsonWriter *json, const Cluster *cluster, int gpu);
void json_idle(JsonWriter *json, const Cluster *cluster, const Board *board);
void json_steps(JsonWriter *json, const Cluster *cluster, const Plan *plan);
void json_windows(JsonWriter *json, const Cluster *cluster, const Plan *plan);

/* And `quotas`, if there are any. What is left is that on the board. */
void json_nodes(JsonWriter *json, const Board *board);
/* Nothing unless the cluster was imported. json_assumptions adds them too. */
void json_import_notes(JsonWriter *json, const Cluster *cluster);
void json_assumptions(JsonWriter *json, const Cluster *cluster);
/* `plan` may be NULL. */
void json_services(JsonWriter *json, const Cluster *cluster, const Plan *plan);
/* nodes_freed, nodes_unused, nodes_bought and nodes_left_out. */
void json_fates(JsonWriter *json, const Cluster *cluster, const Plan *plan);
void json_remedies(JsonWriter *json, const Report *report);

#endif
