/* A lesson or a practice puzzle: a cluster, a goal, words about them, and the proved answer.
 * See migplan-lesson(5). */
#ifndef CORE_LEARN_LESSON_H
#define CORE_LEARN_LESSON_H

#include "core/plan/plan.h"

enum { LESSON_MAX_HINTS = 8, LESSON_MAX_GPUS = 16 };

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
    Goal goal;
    Score target;  /* solved once no term is above this; NO_LIMIT for a term that does not count */
    Score best;    /* the proved optimum */
    Plan solution; /* reaches it without downtime */
} Lesson;

/* Reads a lesson file and solves it; `path` gives the id and is quoted in messages. The caller
 * releases it with lesson_free. NULL, with "file:line: fault; fix", if it is bad, starts solved or
 * cannot be solved. */
Lesson *lesson_parse(const char *path, const char *bytes, size_t length, Error *error);
/* Also takes NULL. */
void lesson_free(Lesson *lesson);

#endif
