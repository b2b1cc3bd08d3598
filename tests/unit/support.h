/* What the engine's unit tests share: cmocka, and clusters built by hand or from a seed. */
#ifndef TESTS_UNIT_SUPPORT_H
#define TESTS_UNIT_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "core/plan/plan.h"

/* One node, "n", of a catalog model. The caller frees it. */
Cluster *support_cluster(const char *model, int gpus);
/* Adds a workload named w1, w2 and so on, and fails the test if the slot is not legal. */
int support_running(Cluster *cluster, const char *profile, int gpu, int start);
int support_pending(Cluster *cluster, const char *profile);

typedef struct {
    const char *const *models; /* NULL ends; each node draws one */
    int gpus;
    int gpus_per_node;
    int running; /* attempts: one that finds no slot is dropped */
    int pending;
    bool constraints; /* some pins, cordons, drains and restrictions to a model */
} RandomCluster;

/* The caller frees it. */
Cluster *support_random(const RandomCluster *shape, uint64_t seed);

/* A scenario, which must be sound. The caller frees it. */
Cluster *support_parse(const char *bytes, size_t length);

/* A number from the environment. */
int support_setting(const char *name, int otherwise);

/* Makes a temporary directory the working one, and returns its path, or NULL. */
const char *support_enter_directory(void);
/* Removes it with all that it holds. Returns 0 on success, as a cmocka tear-down does. */
int support_leave_directory(void);

/* With no limits. The caller frees it. */
Problem support_problem(const Cluster *cluster, Goal goal);
Score support_score(const Cluster *cluster, const Slot *at);
/* False if the problem does not allow these steps. */
bool support_score_steps(const Problem *problem, const Schedule *steps, Score *score);
/* Allows the work of a time limit, however long it takes here. */
void support_allow_work(PlanOptions *options, double time_limit);
/* plan_make, which must succeed. The caller frees the plan. */
Plan support_plan(const Cluster *cluster, const PlanOptions *options);
/* Fails the test, showing both, unless the text contains the part. */
void support_expect_text(const char *text, const char *part);

#endif
