/* The best plan of a few waves on a tiny cluster, by trying every one. */
#ifndef TESTS_UNIT_BRUTE_FORCE_H
#define TESTS_UNIT_BRUTE_FORCE_H

#include "core/problem/problem.h"

/* The problem must have max_waves. False if there are too many plans to try, or none is within the
 * limits. */
bool brute_force_best(const Problem *problem, Score *best);

#endif
