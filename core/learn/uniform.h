/* The layouts that a learner can give a static node: each GPU full of instances of one profile. */
#ifndef CORE_LEARN_UNIFORM_H
#define CORE_LEARN_UNIFORM_H

#include "core/problem/schedule.h"

/* The profile of a uniform node's repartition step. */
const Profile *uniform_profile(const Cluster *cluster, const Schedule *schedule, const Step *step);
/* The next profile, after the one that the node has, that some workload needs and all its GPUs
 * have. NULL if there is none. */
const Profile *uniform_next(const Cluster *cluster, int node);
/* Adds the repartition to a profile from uniform_next. */
void uniform_add_step(const Cluster *cluster, int node, const Profile *profile, Schedule *schedule);

#endif
