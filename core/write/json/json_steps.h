/* The members of a JSON document that list steps and instances. Each has its function's name. */
#ifndef CORE_WRITE_JSON_JSON_STEPS_H
#define CORE_WRITE_JSON_JSON_STEPS_H

#include "core/plan/plan_result.h"
#include "core/write/json/json_writer.h"

void json_gpu(JsonWriter *json, const Cluster *cluster, int gpu);
void json_idle(JsonWriter *json, const Cluster *cluster, const Board *board);
void json_steps(JsonWriter *json, const Cluster *cluster, const Plan *plan);
void json_windows(JsonWriter *json, const Cluster *cluster, const Plan *plan);

#endif
