#include "core/problem/limits.h"

#include <limits.h>
#include <strings.h>

#include "core/base/number.h"

#define FIELD(name) offsetof(Limits, name)
#define RESTRICTS .restricts = true, .exact_only = true
#define CAPS(metric) .caps_cost = true, .cost = (metric)

/* clang-format off */
static const LimitInfo table[LIMIT_COUNT] = {
    [LIMIT_MOVES] = {"max-moves", "max_moves", "N", "Max moves",
        "move at most N workloads, counting those that step aside and come back",
        VALUE_IS_COUNT, 0, INT_MAX, FIELD(max_moves), "at most", "moved workload",
        RESTRICTS, CAPS(METRIC_MOVES)},
    [LIMIT_WAVES] = {"max-waves", "max_waves", "N", "Max waves",
        "use at most N waves; with 1, no step waits for another",
        VALUE_IS_COUNT, 1, INT_MAX, FIELD(max_waves), "at most", "wave",
        RESTRICTS, CAPS(METRIC_WAVES)},
    [LIMIT_PARALLEL] = {"max-parallel", "max_parallel", "N", "Max parallel",
        "put at most N steps in a wave",
        VALUE_IS_COUNT, 1, INT_MAX, FIELD(max_parallel), "at most", "parallel step",
        CAPS(METRIC_WIDEST_WAVE)},
    [LIMIT_WINDOW] = {"window", "window_seconds", "DURATION", "Window",
        "fit the estimate into, say, 45m or 1h30m",
        VALUE_IS_DURATION, 1, 0, FIELD(window), "a window of", NULL,
        RESTRICTS, CAPS(METRIC_SECONDS)},
    [LIMIT_TARGET_GPUS] = {"target-gpus", "target_gpus", "N", NULL,
        "stop freeing GPUs once only N are in use",
        VALUE_IS_COUNT, 0, CLUSTER_MAX_GPUS, FIELD(target_gpus), "no need to go below", "GPU",
        RESTRICTS},
    [LIMIT_TARGET_COST] = {"target-cost", "target_cost", "COST", NULL,
        "for consolidate: stop freeing nodes once those in use cost only this",
        VALUE_IS_NUMBER, 0, 1e15, FIELD(target_cost), "no need to go below a cost of", NULL,
        RESTRICTS},
    [LIMIT_REPARTITIONS] = {"max-repartitions", "max_repartitions", "N", "Max repartitions",
        "change the layout of at most N static nodes",
        VALUE_IS_COUNT, 0, INT_MAX, FIELD(max_repartitions), "at most", "repartition",
        RESTRICTS, CAPS(METRIC_REPARTITIONS)},
    [LIMIT_DOWN] = {"max-down", "max_down", "N", "Max nodes down",
        "for roll: take at most N nodes out at a time (default 1)",
        VALUE_IS_COUNT, 1, INT_MAX, FIELD(max_down), "rounds of at most", "node",
        .roll_only = true, CAPS(METRIC_MOST_DOWN)},
    [LIMIT_WAIT] = {"wait", "wait_seconds", "DURATION", "Wait for jobs",
        "let the plan wait for jobs that end within, say, 2h",
        VALUE_IS_DURATION, 0, 0, FIELD(wait), "a wait of at most", NULL,
        .exact_only = true, CAPS(METRIC_WAITED)},
    [LIMIT_DOWNTIME] = {"allow-downtime", "allow_downtime", NULL, "Allow downtime",
        "stop and restart workloads where staging cannot help",
        VALUE_IS_SWITCH, 0, 1, FIELD(allow_downtime), CAPS(METRIC_DOWNTIME)},
    [LIMIT_SURVIVE] = {"survive", "survive", "node|zone", "Survive losing a",
        "for consolidate: keep enough nodes that one of these can still fail",
        VALUE_IS_LEVEL, 0, 0, FIELD(survive), "room to lose any one", NULL, .exact_only = true},
    [LIMIT_TIME] = {"time-limit", NULL, "SECONDS", "Time limit, s",
        "finish by then, with the best answer found (default 30)",
        VALUE_IS_SECONDS, .field = FIELD(time_limit)},
    [LIMIT_LOAD_RATE] = {"load-rate", "load_rate", "GB/S", "Load rate, GB/s",
        "how fast workloads load, for the estimate (default 0.25)",
        VALUE_IS_NUMBER, 0.001, 1e6, .field = FIELD(timing.load_rate)},
    [LIMIT_PARTITION_TIME] = {"partition-time", "partition_seconds", "SECONDS", "Partitioning, s",
        "the time to create or destroy an instance (default 5)",
        VALUE_IS_SECONDS, .field = FIELD(timing.partition_seconds)},
    [LIMIT_REPARTITION_TIME] = {"repartition-time", "repartition_seconds", "DURATION", "Repartition time",
        "the time to change a static node's layout (default 2m)",
        VALUE_IS_DURATION, 0, 0, .field = FIELD(timing.repartition_seconds)},
    [LIMIT_MAINTAIN_TIME] = {"maintain-time", "maintain_seconds", "DURATION", "Maintenance time",
        "for roll: how long each node is down (default 10m)",
        VALUE_IS_DURATION, 0, 0, FIELD(timing.maintain_seconds), .roll_only = true},
};
/* clang-format on */

const LimitInfo *limit_info(Limit limit)
{
    return &table[limit];
}

Limits limits_default(void)
{
    Limits limits = {
        .max_parallel = NO_LIMIT, .max_down = 1, .time_limit = 30, .timing = TIMING_DEFAULT};
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        if (table[limit].restricts)
            limit_set(&limits, limit, NO_LIMIT);
    }
    return limits;
}

double limit_get(const Limits *limits, Limit limit)
{
    const void *field = (const char *)limits + table[limit].field;
    if (table[limit].type == VALUE_IS_SWITCH)
        return *(const bool *)field;
    if (table[limit].type == VALUE_IS_LEVEL)
        return *(const Level *)field;
    return table[limit].type == VALUE_IS_COUNT ? *(const int *)field : *(const double *)field;
}

void limit_set(Limits *limits, Limit limit, double value)
{
    void *field = (char *)limits + table[limit].field;
    if (table[limit].type == VALUE_IS_SWITCH)
        *(bool *)field = value != 0;
    else if (table[limit].type == VALUE_IS_LEVEL)
        *(Level *)field = (Level)value;
    else if (table[limit].type == VALUE_IS_COUNT)
        *(int *)field = (int)value;
    else
        *(double *)field = value;
}

bool limit_is_set(const Limits *limits, Limit limit)
{
    const Limits defaults = limits_default();
    return limit_get(limits, limit) != limit_get(&defaults, limit);
}

bool limit_parse(Limits *limits, Limit limit, const char *what, const char *typed, Error *error)
{
    const LimitInfo *info = &table[limit];
    void *field = (char *)limits + info->field;
    for (Level level = LEVEL_NODE; info->type == VALUE_IS_LEVEL; level++) {
        if (level == LEVEL_COUNT)
            return error_set(error, ERROR_INPUT, "%s: '%s' is neither node nor zone", what, typed);
        if (strcasecmp(typed, level_noun(level)) == 0) {
            limit_set(limits, limit, level);
            return true;
        }
    }
    if (info->type == VALUE_IS_SECONDS)
        return duration_parse_seconds(what, typed, field, error);
    if (info->type == VALUE_IS_DURATION)
        return duration_parse(what, typed, info->least == 0, field, error);
    if (info->type == VALUE_IS_NUMBER)
        return number_parse(what, typed, info->least, info->most, field, error);
    if (!number_parse_integer(what, typed, (int)info->least, (int)info->most, field, error))
        return false;
    if (limit == LIMIT_TARGET_GPUS && limits->target_gpus == 0)
        limits->target_gpus = NO_LIMIT;
    return true;
}

void limit_add_value(const Limits *limits, Limit limit, Text *out)
{
    const double value = limit_get(limits, limit);
    if (value == NO_LIMIT)
        return;
    if (table[limit].type == VALUE_IS_DURATION)
        duration_add_exact(out, value);
    else if (table[limit].type == VALUE_IS_LEVEL)
        text_add(out, level_noun((Level)value));
    else
        text_addf(out, "%.15g", value);
}

void limit_add_words(const Limits *limits, Limit limit, Text *out)
{
    text_addf(out, "%s ", table[limit].words);
    if (table[limit].noun)
        text_add_count(out, (int)limit_get(limits, limit), table[limit].noun);
    else if (table[limit].type != VALUE_IS_DURATION)
        limit_add_value(limits, limit, out);
    else
        duration_add(out, limit_get(limits, limit));
}

bool limits_restrict(const Limits *limits)
{
    bool restricted = false;
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
        restricted |= table[limit].restricts && limit_is_set(limits, limit);
    return restricted;
}

static bool is_broken(const Limits *limits, Limit limit, double cost)
{
    const double value = limit_get(limits, limit);
    if (table[limit].type == VALUE_IS_SWITCH)
        return value == 0 && cost > 0;
    return value != NO_LIMIT && cost > value + TIMING_TOLERANCE;
}

Limit limits_first_breach(const Limits *limits, const Cost *cost)
{
    const MetricValues values = metric_values(NULL, cost);
    Limit limit = 0;
    while (limit < LIMIT_COUNT &&
           !(table[limit].caps_cost && is_broken(limits, limit, values.of[table[limit].cost])))
        limit++;
    return limit;
}

Limits limits_unrestricted(const Limits *limits)
{
    const Limits defaults = limits_default();
    Limits loose = *limits;
    for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
        if (table[limit].restricts && limit != LIMIT_REPARTITIONS)
            limit_set(&loose, limit, limit_get(&defaults, limit));
    }
    return loose;
}
