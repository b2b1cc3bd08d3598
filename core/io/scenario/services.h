/* A scenario's services. */
#ifndef CORE_IO_SCENARIO_SERVICES_H
#define CORE_IO_SCENARIO_SERVICES_H

#include "core/io/scenario/reader.h"

/* Adds the top-level `services`, which may be NULL, to a cluster that has all its nodes. */
void reader_add_services(ScenarioReader *reader, const Value *services);
/* Adds a service without limits, unless there is one of that name. */
void reader_make_service(ScenarioReader *reader, const char *name);
/* NO_SERVICE after a fault. */
int reader_find_service(ScenarioReader *reader, const char *name, int line);
/* A service's or a workload's. NULL leaves the result alone. */
void reader_priority(ScenarioReader *reader, const Value *value, int *priority);

#endif
