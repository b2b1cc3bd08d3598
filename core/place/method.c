#include "core/place/method.h"

#include "core/place/exact/exact.h"
#include "core/place/heuristics/heuristics.h"
#include "core/place/wpm/wpm.h"

/* clang-format off */
static const MethodInfo methods[METHOD_COUNT] = {
    [METHOD_EXACT] = {"exact", "proves the best plan, at any size",
        .exact = true, .place = exact_place},
    [METHOD_WPM] = {"wpm", "the paper's mixed-integer programme",
        .slow = true, .place = wpm_place},
    [METHOD_RULES] = {"rules", "the paper's rule-based heuristics", .place = heuristics_rules},
    [METHOD_FIRST_FIT] = {"first-fit", "baseline: the first GPU with room, lowest start",
        .place = heuristics_first_fit},
    [METHOD_LOAD_BALANCED] = {"load-balanced", "baseline: the least used GPU, lowest start",
        .place = heuristics_load_balanced},
};
/* clang-format on */

const MethodInfo *method_info(Method method)
{
    return &methods[method];
}

Method method_in_turn(int turn)
{
    int i = 0;
    while (methods[i % METHOD_COUNT].slow != (i >= METHOD_COUNT) || turn-- > 0)
        i++;
    return i % METHOD_COUNT;
}

const char *method_status_name(Status status)
{
    static const char *const names[] = {
        [STATUS_OPTIMAL] = "optimal",
        [STATUS_FEASIBLE] = "feasible",
        [STATUS_HEURISTIC] = "heuristic",
    };
    return names[status];
}
