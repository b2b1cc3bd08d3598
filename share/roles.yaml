# The least rights that a plan's script needs on Kubernetes: kubectl apply -f roles.yaml
#
# Each role is for one kind of step, so leave out those that your plans do not have. To confine
# migplan-move and migplan-restart to some namespaces, bind them there with a RoleBinding, and take
# their label off. Whoever may create pods in a namespace can use its Secrets.
apiVersion: v1
kind: Namespace
metadata: {name: migplan}
---
apiVersion: v1
kind: ServiceAccount
metadata: {name: migplan, namespace: migplan}
---
# Every plan, and the dump for migplan.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: migplan-read, labels: {migplan-role: "true"}}
rules:
  - apiGroups: [""]
    resources: [nodes, pods, events, resourcequotas, persistentvolumeclaims, persistentvolumes]
    verbs: [get, list]
  - {apiGroups: [""], resources: [namespaces], resourceNames: [migplan], verbs: [get]}
  - {apiGroups: [apps], resources: [deployments, replicasets, statefulsets], verbs: [get, list]}
  - {apiGroups: [batch], resources: [jobs], verbs: [get, list]}
  - {apiGroups: [policy], resources: [poddisruptionbudgets], verbs: [list]}
  - {apiGroups: [resource.k8s.io], resources: [resourceslices, resourceclaims, deviceclasses], verbs: [list]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: migplan-move, labels: {migplan-role: "true"}}
rules:
  - {apiGroups: [""], resources: [pods], verbs: [create, patch, delete]}
---
# Cordons, taints, and protection from autoscalers.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: migplan-nodes, labels: {migplan-role: "true"}}
rules:
  - {apiGroups: [""], resources: [nodes], verbs: [patch]}
---
# Plans with --allow-downtime, or that retire a pod.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: migplan-restart, labels: {migplan-role: "true"}}
rules:
  - {apiGroups: [""], resources: [pods/eviction], verbs: [create]}
  - {apiGroups: [apps], resources: [statefulsets], verbs: [patch]}
  - {apiGroups: [apps], resources: [deployments/scale, replicasets/scale], verbs: [get, update]}
  - {apiGroups: [batch], resources: [jobs], verbs: [patch]}
---
# The same plans then need no taints, where the cluster has these policies. Whoever may create one
# can change any object in the cluster, so this role is left out: give it the label to use it.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: migplan-gate}
rules:
  - apiGroups: [admissionregistration.k8s.io]
    resources: [mutatingadmissionpolicies, mutatingadmissionpolicybindings]
    verbs: [create, list, get, watch, delete]
---
# Under DRA. From 1.36 that also takes the ClusterRole of this name.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {name: migplan-hold, namespace: migplan}
rules:
  - {apiGroups: [resource.k8s.io], resources: [resourceclaims], verbs: [create, get, watch, delete]}
  - {apiGroups: [resource.k8s.io], resources: [resourceclaims/status], verbs: [get, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: migplan-hold, labels: {migplan-role: "true"}}
rules:
  - {apiGroups: [resource.k8s.io], resources: [resourceclaims/binding], verbs: [patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {name: migplan-hold, namespace: migplan}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: migplan-hold}
subjects: [{kind: ServiceAccount, name: migplan, namespace: migplan}]
---
# A repartition by the GPU Operator, in that one's namespace.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {name: migplan-repartition, namespace: gpu-operator}
rules:
  - {apiGroups: [""], resources: [configmaps], verbs: [get, create, patch]}
  - {apiGroups: [""], resources: [pods/exec], verbs: [get, create]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: migplan-repartition, labels: {migplan-role: "true"}}
rules:
  - {apiGroups: [nvidia.com], resources: [clusterpolicies], verbs: [get, list, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {name: migplan-repartition, namespace: gpu-operator}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: migplan-repartition}
subjects: [{kind: ServiceAccount, name: migplan, namespace: migplan}]
---
# All the roles above that have the label.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: migplan}
aggregationRule: {clusterRoleSelectors: [{matchLabels: {migplan-role: "true"}}]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {name: migplan}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: migplan}
subjects: [{kind: ServiceAccount, name: migplan, namespace: migplan}]
