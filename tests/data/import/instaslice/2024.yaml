apiVersion: inference.redhat.com/v1alpha1
kind: Instaslice
metadata: {name: edge-1}
spec:
  MigGPUUUID:
    GPU-e0: NVIDIA A100-SXM4-40GB
    GPU-e1: NVIDIA A100-SXM4-40GB
  migplacement:
  - giprofileid: 2
    placements: [{size: 4, start: 0}, {size: 4, start: 4}]
    profile: 3g.20gb
  allocations:
    uid-1: {allocationStatus: ungated, gpuUUID: GPU-e1, namespace: ml, podName: asr, profile: 2g.10gb, size: 2, start: 2}
    uid-2: {allocationStatus: deleted, gpuUUID: GPU-e1, namespace: ml, podName: gone, profile: 1g.5gb, size: 1, start: 2}
  prepared:
    MIG-1: {parent: GPU-e1, podUUID: uid-1, profile: 2g.10gb, size: 2, start: 2}
    MIG-2: {parent: GPU-e1, podUUID: "", profile: 3g.20gb, size: 4, start: 4}
