/* Kubernetes objects in YAML, to be joined into a dump. Arguments are members of a mapping. */
#ifndef TESTS_UNIT_KUBE_OBJECTS_H
#define TESTS_UNIT_KUBE_OBJECTS_H

#define REQUIRED "requiredDuringSchedulingIgnoredDuringExecution"
#define ZONE "topology.kubernetes.io/zone"
#define SMALL "nvidia.com/mig-1g.6gb"

#define OBJECT(kind, name, metadata, rest) \
    "---\n{kind: " kind ", metadata: {name: " name ", uid: u, " metadata "}, " rest "}\n"
#define IN_ML(kind, name, rest) OBJECT(kind, name, "namespace: ml", rest)
#define CARD(product, count) "nvidia.com/gpu.product: " product ", nvidia.com/gpu.count: " count
#define NODE(name, labels, resources, spec)      \
    OBJECT("Node", name, "labels: {" labels "}", \
           "spec: {" spec "}, status: {capacity: {" resources "}, allocatable: {" resources "}}")
/* One A30, with four instances. */
#define A30(name, labels, resources) \
    NODE(name, CARD("A30", "1") ", " labels, SMALL ": 4, " resources, "")

#define WANTS(resources) "{name: c, resources: {requests: {" resources "}}}"
#define USES(resources) "containers: [" WANTS(resources) "]"
#define POD(name, spec, status) IN_ML("Pod", name, "spec: {" spec "}, status: {" status "}")
/* Of the service ml/web. */
#define WEB(name, spec, status)                                                                   \
    OBJECT("Pod", name,                                                                           \
           "namespace: ml, labels: {app: web}, ownerReferences: [{kind: ReplicaSet, name: web}]", \
           "spec: {" spec "}, status: {" status "}")

#endif
