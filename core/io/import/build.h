/* A finished survey becomes a legal cluster. */
#ifndef CORE_IO_IMPORT_BUILD_H
#define CORE_IO_IMPORT_BUILD_H

#include "core/io/import/survey.h"
#include "core/model/cluster.h"

/* Applies the options, and remarks on all that it assumes. The caller frees the cluster. NULL after
 * a fault. */
Cluster *build_cluster(Survey *survey);

#endif
