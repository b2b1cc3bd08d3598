/* How far a fresh dump is through a plan. */
#ifndef CORE_VERIFY_VERIFY_H
#define CORE_VERIFY_VERIFY_H

#include "core/verify/planned.h"

typedef enum { VERDICT_NOT_BEGUN, VERDICT_UNDER_WAY, VERDICT_DONE, VERDICT_DIVERGED } VerdictState;

typedef struct {
    const char *kind; /* a stable word for scripts: "missing" */
    char *message;    /* a sentence; names in it are unescaped */
    bool harmless;    /* the plan holds in spite of it */
} Difference;

/* Release it with verdict_free. */
typedef struct {
    VerdictState state;
    int waves_done; /* where it has diverged: at the point of the plan that is nearest */
    int waves;
    Difference *differences;
    int count;
    int capacity;
} Verdict;

/* "not-begun". */
const char *verdict_name(VerdictState state);

/* Fails with ERROR_INPUT, leaving nothing to free, if the dump is of another cluster. */
bool verify_dump(const Planned *planned, const Cluster *dump, Verdict *verdict, Error *error);
void verdict_free(Verdict *verdict);

#endif
