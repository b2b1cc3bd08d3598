# Three A30 nodes under the GPU Operator, and one Deployment. Tests change this text.
kind: Node
metadata:
  name: a
  labels: {topology.kubernetes.io/zone: z1, karpenter.sh/nodepool: fast, rack: r1,
           nvidia.com/gpu.count: "1", nvidia.com/gpu.product: NVIDIA-A30, nvidia.com/mig.config: x}
spec: {}
status: {capacity: {nvidia.com/mig-1g.6gb: "4"}}
---
kind: Node
metadata:
  name: b
  labels: {topology.kubernetes.io/zone: z2, karpenter.sh/nodepool: fast, rack: r1,
           nvidia.com/gpu.count: "1", nvidia.com/gpu.product: NVIDIA-A30, nvidia.com/mig.config: x}
status: {capacity: {nvidia.com/mig-1g.6gb: "4"}}
---
kind: Node
metadata:
  name: c
  labels: {topology.kubernetes.io/zone: z2, karpenter.sh/nodepool: slow, rack: r2,
           nvidia.com/gpu.count: "1", nvidia.com/gpu.product: NVIDIA-A30, nvidia.com/mig.config: x}
status:
  capacity: {nvidia.com/mig-1g.6gb: "4"}
  conditions: [{type: Ready, status: "True", lastHeartbeatTime: "2028-03-01T00:10:00Z"}]
---
kind: Deployment
metadata: {name: web, namespace: ml}
spec: {replicas: 8, strategy: {type: RollingUpdate}}
---
kind: List
items:
  - kind: Pod
    metadata:
      name: web-1
      namespace: ml
      labels: &labels {app: web, pod-template-hash: 5c4f}
      ownerReferences: &owners [{kind: ReplicaSet, name: web-5c4f, controller: true}]
    spec:
      nodeName: a
      <<: &spec
        restartPolicy: Always
        containers: [{resources: {limits: {nvidia.com/mig-1g.6gb: "1"}}}]
  - kind: Pod
    metadata: {name: web-2, namespace: ml, labels: *labels, ownerReferences: *owners}
    spec: {nodeName: b, <<: *spec}
