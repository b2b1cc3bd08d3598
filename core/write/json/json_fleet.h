/* The members of a JSON document that are about whole nodes and services. */
#ifndef CORE_WRITE_JSON_JSON_FLEET_H
#define CORE_WRITE_JSON_JSON_FLEET_H

#include "core/write/json/json_writer.h"
#include "core/write/report/report.h"

void json_nodes(JsonWriter *json, const Cluster *cluster);
void json_assumptions(JsonWriter *json, const Cluster *cluster);
/* `plan` may be NULL. */
void json_services(JsonWriter *json, const Cluster *cluster, const Plan *plan);
/* nodes_freed, nodes_unused, nodes_bought and nodes_left_out. */
void json_fates(JsonWriter *json, const Cluster *cluster, const Plan *plan);
void json_remedies(JsonWriter *json, const Report *report);

#endif
