/* Reads the JSON of a plan back: see migplan-json(5). */
#ifndef CORE_IO_PLANS_PLAN_JSON_H
#define CORE_IO_PLANS_PLAN_JSON_H

#include "core/io/plans/plan_record.h"

#define PLAN_JSON_ADVICE "write one with 'migplan plan GOAL FILE --format json'"

/* False, with a fault, unless the document is a plan of a version that this release reads. */
bool plan_json_check(const Value *root, Faults *faults);

/* Replays the plan on the cluster that the JSON holds. That of version 0.2 or before holds none:
 * its steps are replayed on a copy of `given`, and if that is NULL the record is left empty. Fails
 * with ERROR_INPUT and "file:line: fault; fix" lines. Release the record also then. */
bool plan_json_read(const char *path, Span text, const Cluster *given, PlanRecord *record,
                    Error *error);

#endif
