/* The objects that own pods: Deployments, Jobs and the like. */
#ifndef CORE_IO_IMPORT_KUBERNETES_API_READ_OWNER_H
#define CORE_IO_IMPORT_KUBERNETES_API_READ_OWNER_H

#include "core/io/import/kubernetes/api/records.h"

typedef enum {
    ROLE_UNKNOWN,
    ROLE_REPLICAS, /* it starts a new pod beside an old one */
    ROLE_ORDINALS, /* the old pod must go first */
    ROLE_DAEMON,
    ROLE_JOB,
    ROLE_RAY, /* a job only if a RayJob made it */
} OwnerRole;

OwnerRole owner_role(const char *kind);
/* Fills in all but its kind and its name. */
void read_owner(ValueStore *store, const Value *object, KubeOwner *owner);

#endif
