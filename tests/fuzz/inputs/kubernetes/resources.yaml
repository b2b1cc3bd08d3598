apiVersion: v1
kind: List
items:
- kind: Node
  metadata: {name: a, labels: {topology.kubernetes.io/zone: z1, nvidia.com/gpu.product: A30, nvidia.com/gpu.count: 2}}
  status: {allocatable: {cpu: 8, memory: 1Gi, pods: 9, nvidia.com/mig-1g.6gb: 4, nvidia.com/gpu: 1}}
- kind: Node
  metadata: {name: b, labels: {nvidia.com/gpu.product: A30-MIG-2g.12gb, nvidia.com/gpu.count: 2}}
  spec: {taints: [{key: k, effect: NoSchedule}]}
  status: {capacity: {nvidia.com/half: 2}}
- kind: Pod
  metadata: {name: p, namespace: ml, ownerReferences: [{kind: ReplicaSet, name: web}]}
  spec:
    nodeName: a
    overhead: {cpu: 250m}
    volumes: [{persistentVolumeClaim: {claimName: data}}]
    initContainers: [{restartPolicy: Always, resources: {limits: {cpu: 1}}}]
    containers: [{ports: [{hostPort: 80}], resources: {limits: {nvidia.com/gpu: 1, nvidia.com/mig-1g.6gb: 2}}}]
- kind: Pod
  metadata: {name: q, namespace: ml, ownerReferences: [{kind: ReplicaSet, name: web}]}
  spec: {containers: [{resources: {limits: {memory: 1Mi, nvidia.com/half: 1}}}]}
  status: {conditions: [{type: PodScheduled, status: "False", message: no room}]}
- kind: Deployment
  metadata: {name: new, namespace: ml}
  spec: {replicas: 2, template: {spec: {containers: [{resources: {limits: {nvidia.com/mig-1g.6gb: 1}}}]}}}
- kind: ResourceQuota
  metadata: {name: q, namespace: ml}
  spec: {scopes: [NotTerminating], hard: {limits.cpu: 4, pods: 3, requests.nvidia.com/mig-1g.6gb: 3}}
  status: {used: {pods: 3}}
- {kind: PersistentVolumeClaim, metadata: {name: data, namespace: ml}, spec: {accessModes: [ReadWriteOnce], volumeName: v}}
- {kind: PersistentVolume, metadata: {name: v, labels: {topology.kubernetes.io/zone: z1}}}
