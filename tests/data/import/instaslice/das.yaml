kind: AllocationClaim
metadata: {name: u1-das-1-main-0}
spec: {gpuUUID: GPU-b1, migPlacement: {size: 4, start: 4}, nodename: das-1, podRef: {name: ocr, namespace: ml}, profile: 3g.20gb}
status: {state: inUse}
---
kind: AllocationClaim
metadata: {name: u2-das-1-main-0}
spec: {gpuUUID: GPU-b0, migPlacement: {size: 1, start: 0}, nodename: das-1, podRef: {name: new, namespace: ml}, profile: 1g.5gb}
status: {state: staged}
---
kind: AllocationClaim
metadata: {name: u2-das-2-main-0}
spec: {gpuUUID: GPU-c0, migPlacement: {size: 1, start: 0}, nodename: das-2, podRef: {name: new, namespace: ml}, profile: 1g.5gb}
status: {state: staged}
---
kind: NodeAccelerator
metadata: {name: das-1}
status:
  nodeResources:
    nodeGpus:
    - {gpuName: NVIDIA A100-PCIE-40GB, gpuUuid: GPU-b0}
    - {gpuName: NVIDIA A100-PCIE-40GB, gpuUuid: GPU-b1}
