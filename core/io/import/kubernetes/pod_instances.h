/* Gives pods the instances that they ask for as counted resources, and lists those that wait. */
#ifndef CORE_IO_IMPORT_KUBERNETES_POD_INSTANCES_H
#define CORE_IO_IMPORT_KUBERNETES_POD_INSTANCES_H

#include "core/io/import/kubernetes/api/api.h"

/* Call it once every node has its instances. A pod that already has some is left alone. */
void pod_instances_add(const Kube *kube, Inventory *inventory);

#endif
