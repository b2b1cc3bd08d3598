/* The documents of tradeoff and survive. */
#include "core/write/json/json_fleet.h"
#include "core/write/json/json_report.h"
#include "core/write/report/phrases.h"

void json_tradeoff(const Tradeoff *curve, Text *out)
{
    JsonWriter json = json_document(out);
    json_string(&json, "by", tradeoff_axis_info(curve->axis)->name);
    json_string(&json, "goal", goal_info(curve->goal)->name);
    json_string(&json, "metric", tradeoff_value(curve).key);
    json_number(&json, "before", curve->before);
    json_int(&json, "gpus_before", curve->gpus_before);
    json_bool(&json, "sampled", curve->sampled);
    json_array(&json, "points", JSON_BLOCK);
    for (const TradeoffPoint *point = curve->points; point != END_OF(curve->points, curve->count);
         point++) {
        json_object(&json, NULL, JSON_ROW);
        json_number(&json, "value", point->value);
        if (curve->axis == AXIS_WAIT)
            json_number(&json, "waited_seconds", point->spent);
        json_int(&json, "gpus_used", point->gpus_used);
        json_int(&json, "nodes_used", point->nodes_used);
        json_number(&json, "node_cost", point->node_cost);
        json_int(&json, "stranded_size", point->stranded_size);
        json_int(&json, "moved_size", point->moved_size);
        json_int(&json, "moves", point->moves);
        json_int(&json, "waves", point->waves);
        json_string(&json, "status", method_status_name(point->status));
        json_number(&json, "estimated_seconds", point->estimated_seconds);
        json_end(&json);
    }
    json_end(&json);
    json_end(&json);
}

static void put_failure(JsonWriter *json, const Cluster *cluster, const Survival *survival,
                        const Failure *failure)
{
    static const char *const recoveries[] = {[RECOVERY_NO_LOSS] = "no_loss",
                                             [RECOVERY_FITS] = "fits",
                                             [RECOVERY_AFTER_MOVES] = "after_moves",
                                             [RECOVERY_SHORT] = "short"};
    Text name = {0};
    area_add_name(cluster, failure->area, &name);
    json_object(json, NULL, JSON_ROW);
    json_string(json, "name", name.bytes);
    json_string(json, "recovery", recoveries[failure->recovery]);
    json_int(json, "lost_size", failure->lost_size);
    json_int(json, "pending_size", failure->pending_size);
    json_int(json, "moves", failure->moves);
    json_int(json, "repartitions", failure->repartitions);
    json_number(json, "waited_seconds", failure->waited_seconds);
    json_string(json, "status",
                method_status_name(failure->proved ? STATUS_OPTIMAL : STATUS_FEASIBLE));
    json_array(json, "services_down", JSON_ROW);
    for (int i = 0; i < failure->services_down; i++)
        json_string(json, NULL,
                    cluster->services[survive_services_down(survival, failure)[i]].name);
    json_end(json);
    json_end(json);
    text_free(&name);
}

void json_survival(const Cluster *cluster, const Survival *survival, Text *out)
{
    JsonWriter json = json_document(out);
    json_string(&json, "by", phrase_level(survival->level));
    json_array(&json, "failures", JSON_BLOCK);
    for (int i = 0; i < survival->count; i++)
        put_failure(&json, cluster, survival, &survival->failures[i]);
    json_end(&json);
    json_assumptions(&json, cluster);
    json_end(&json);
}
