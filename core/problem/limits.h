/* The limits on a plan. One table gives their flags, dialog fields, JSON keys, help and wording. */
#ifndef CORE_PROBLEM_LIMITS_H
#define CORE_PROBLEM_LIMITS_H

#include "core/model/metrics.h"
#include "core/problem/timing.h"

/* Holds no pointers. */
typedef struct {
    int max_moves; /* each of these seven may be NO_LIMIT */
    int max_waves;
    int max_parallel;
    double window;      /* seconds */
    int target_gpus;    /* using fewer GPUs than this gains nothing */
    double target_cost; /* likewise for node_cost */
    int max_repartitions;
    int max_down; /* nodes at once, under roll */
    double wait;  /* a plan may wait for a job that ends within so many seconds */
    bool allow_downtime;
    Level
        survive; /* each failure of one of these has to stay harmless; LEVEL_GPU, or 0, for none */
    double time_limit; /* seconds for planning */
    Timing timing;
} Limits;

typedef enum {
    LIMIT_MOVES,
    LIMIT_WAVES,
    LIMIT_PARALLEL,
    LIMIT_WINDOW,
    LIMIT_TARGET_GPUS,
    LIMIT_TARGET_COST,
    LIMIT_REPARTITIONS,
    LIMIT_DOWN,
    LIMIT_WAIT,
    LIMIT_DOWNTIME,
    LIMIT_SURVIVE,
    LIMIT_TIME,
    LIMIT_LOAD_RATE,
    LIMIT_PARTITION_TIME,
    LIMIT_REPARTITION_TIME,
    LIMIT_MAINTAIN_TIME,
    LIMIT_COUNT,
} Limit;

typedef enum {
    VALUE_IS_SWITCH,
    VALUE_IS_COUNT,
    VALUE_IS_LEVEL, /* node or zone */
    VALUE_IS_NUMBER,
    VALUE_IS_SECONDS,  /* a number of seconds, or a duration */
    VALUE_IS_DURATION, /* needs its unit */
} LimitType;

typedef struct {
    const char *flag;  /* "max-moves" */
    const char *key;   /* "max_moves", in JSON */
    const char *value; /* "N", in --help; NULL for a switch */
    const char *label; /* "Max moves", in a dialog; NULL if it has no field there */
    const char *help;  /* a phrase */
    LimitType type;
    double least;
    double most;
    size_t field; /* its offset in Limits */
    /* "at most" 3 "wave"s. NULL for a setting that a plan does not mention. */
    const char *words;
    const char *noun;
    bool restricts;  /* it can keep a plan from a better placement, and is NO_LIMIT by default */
    bool exact_only; /* the paper's methods refuse it */
    bool roll_only;
    bool caps_cost;
    Metric cost; /* that it caps */
} LimitInfo;

const LimitInfo *limit_info(Limit limit);

/* No limits, no downtime, 30 seconds to plan. */
Limits limits_default(void);

/* A switch is 0 or 1. */
double limit_get(const Limits *limits, Limit limit);
void limit_set(Limits *limits, Limit limit, double value);
/* Whether it differs from its default. */
bool limit_is_set(const Limits *limits, Limit limit);
/* Reads any but a switch. Fails with ERROR_INPUT, in a message that begins with `what`. */
bool limit_parse(Limits *limits, Limit limit, const char *what, const char *typed, Error *error);
/* Adds the value as limit_parse reads it, or nothing for NO_LIMIT. */
void limit_add_value(const Limits *limits, Limit limit, Text *out);
/* Adds "at most 3 waves", for a limit that has `words`. */
void limit_add_words(const Limits *limits, Limit limit, Text *out);

/* The first limit that a plan of this cost breaks, or LIMIT_COUNT. */
Limit limits_first_breach(const Limits *limits, const Cost *cost);
/* The same, without the limits on moves, waves, time and GPUs. */
Limits limits_unrestricted(const Limits *limits);
/* Whether some limit can keep a plan from a better placement. */
bool limits_restrict(const Limits *limits);

#endif
