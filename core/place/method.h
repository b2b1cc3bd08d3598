/* The placement methods: each turns a cluster and a goal into a final placement. */
#ifndef CORE_PLACE_METHOD_H
#define CORE_PLACE_METHOD_H

#include "core/problem/placement.h"

typedef enum {
    METHOD_EXACT,
    METHOD_WPM,
    METHOD_RULES,
    METHOD_FIRST_FIT,
    METHOD_LOAD_BALANCED,
    METHOD_COUNT,
} Method;

typedef struct {
    const char *name;
    const char *summary;
    /* Counts equal workloads and does not name them, and proves its plans. */
    bool exact;
    /* Uses all the time that it is given, so it should be run after the others. */
    bool slow;
    /* Fails with ERROR_INPUT, naming the method, for a goal, GPU model or constraint that it cannot
     * honour, and with ERROR_SYSTEM if the solver breaks. The deadline is no failure. */
    bool (*place)(const PlaceRequest *request, Placement *placement, Error *error);
} MethodInfo;

const MethodInfo *method_info(Method method);
/* Every method once, for `turn` from 0 to METHOD_COUNT - 1: the slow ones last. */
Method method_in_turn(int turn);
const char *method_status_name(Status status);

#endif
