/* A lesson or a practice puzzle: a cluster, a goal, the text that explains them, and the proved
 * answer. See migplan-lesson(5). */
#ifndef CORE_LEARN_LESSON_H
#define CORE_LEARN_LESSON_H

#include "core/plan/plan.h"

enum {
    LESSON_MAX_HINTS = 8,
    LESSON_MAX_PROPOSALS = 4,
    LESSON_MAX_GPUS = 16,
    LESSON_MAX_WORKLOADS = 256
};

/* Every string belongs to the cluster's registry, is never NULL, and is users' text, unescaped and
 * not wrapped. */
typedef struct {
    Cluster *cluster; /* the starting position */
    const char *id;   /* the key of its progress: "compaction" for dir/09-compaction.yaml */
    const char *title;
    const char *text;     /* what it teaches */
    const char *task;     /* the goal, in a line */
    const char *takeaway; /* for when it is solved; may be empty */
    const char *hints[LESSON_MAX_HINTS];
    int hint_count;
    Problem problem; /* its goal, its limits and the order of its terms */
    Score target;  /* solved once no term is above this; NO_LIMIT for a term that does not count */
    Score best;    /* the proved optimum */
    Plan solution; /* reaches it without downtime */
    /* If there are any, the learner chooses one of these and moves nothing. */
    Plan proposals[LESSON_MAX_PROPOSALS];
    int proposal_count;
} Lesson;

/* Reads a lesson file and solves it; `path` gives the id and is quoted in messages. The caller
 * releases it with lesson_free. NULL, with "file:line: fault; fix", if it is bad, starts solved or
 * cannot be solved. */
Lesson *lesson_parse(const char *path, const char *bytes, size_t length, Error *error);
/* Also takes NULL. */
void lesson_free(Lesson *lesson);

/* Plans a lesson's cluster, or a position in it. Fails as plan_make does. */
bool lesson_plan(const Lesson *lesson, const Cluster *position, Goal goal, Plan *plan,
                 Error *error);
/* A lesson with no text yet, and the optimum as its target on every term that is not a cost.
 * Takes the cluster over. `wait` is as in Limits. `solution.status` says whether the optimum is
 * proved. Fails as plan_make does. */
Lesson *lesson_new(Cluster *cluster, Goal goal, double wait, Error *error);

/* Of steps from the starting position. */
Score lesson_score(const Lesson *lesson, const Schedule *steps);
bool lesson_met(const Lesson *lesson, const Score *score);
bool lesson_starts_solved(const Lesson *lesson);
/* Negative if a is better than b, 0 if they tie. */
int lesson_compare(const Lesson *lesson, const Score *a, const Score *b);
/* Whether a learner may maintain or repartition a node in it. */
bool lesson_has_node_steps(const Lesson *lesson);
/* Whether these are the first steps of the lesson's solution. */
bool lesson_is_solution_prefix(const Lesson *lesson, const Schedule *steps);
/* Adds what these steps have yet to meet: "place 2 workloads and use at most 3 GPUs". */
void lesson_add_unmet(const Lesson *lesson, const Schedule *steps, Text *out);
/* Sets the task to a description of the whole target, worded likewise. The lesson must not start
 * solved. */
void lesson_describe_task(Lesson *lesson);

#endif
