apiVersion: inference.redhat.com/v1alpha1
kind: Instaslice
metadata: {name: edge-2}
spec:
  podAllocationRequests:
    uid-1: {podRef: {name: tts, namespace: ml}, profile: 1g.20gb}
    uid-2: {podRef: {name: waiting, namespace: ml}, profile: 7g.80gb}
status:
  nodeResources:
    migPlacement:
      1g.20gb: {giProfileId: 9, placements: [{size: 2, start: 0}, {size: 2, start: 6}]}
    nodeGpus:
    - {gpuMemory: 80Gi, gpuName: NVIDIA H100 80GB HBM3, gpuUuid: GPU-f0}
  podAllocationResults:
    uid-1:
      allocationStatus: {allocationStatusController: ungated, allocationStatusDaemonset: created}
      gpuUUID: GPU-f0
      migPlacement: {size: 2, start: 6}
      nodename: edge-2
---
apiVersion: inference.redhat.com/v1alpha1
kind: Instaslice
metadata: {name: cpu-1}
spec: {}
