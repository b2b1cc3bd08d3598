items:
- apiVersion: resource.k8s.io/v1
  kind: ResourceSlice
  metadata: {name: pine-1-gpu.nvidia.com-7a0ba}
  spec:
    devices:
    - attributes:
        parentUUID: {string: GPU-b5813c91-b4b5-1cea-ff3a-b0f74bc95450}
        productName: {string: NVIDIA A100-SXM4-80GB}
        profile: {string: 2g.20gb}
        type: {string: mig}
        uuid: {string: MIG-e1ca3837-5b50-534d-9c71-dcb478ea6ad5}
      capacity:
        memory: {value: 19968Mi}
        memorySlice0: {value: '1'}
        memorySlice1: {value: '1'}
        multiprocessors: {value: '28'}
      name: gpu-0-mig-2g20gb-14-0
    - attributes:
        parentUUID: {string: GPU-b5813c91-b4b5-1cea-ff3a-b0f74bc95450}
        productName: {string: NVIDIA A100-SXM4-80GB}
        profile: {string: 1g.10gb}
        type: {string: mig}
        uuid: {string: MIG-2b88f03b-f6b5-5256-a525-8cdefbb56743}
      capacity:
        memory: {value: 9728Mi}
        memorySlice2: {value: '1'}
        multiprocessors: {value: '14'}
      name: gpu-0-mig-1g10gb-19-2
    - attributes:
        parentUUID: {string: GPU-b5813c91-b4b5-1cea-ff3a-b0f74bc95450}
        productName: {string: NVIDIA A100-SXM4-80GB}
        profile: {string: 3g.40gb}
        type: {string: mig}
        uuid: {string: MIG-aef7d43a-7ff2-53fb-8b60-f6949499b175}
      capacity:
        memory: {value: 40192Mi}
        memorySlice4: {value: '1'}
        memorySlice5: {value: '1'}
        memorySlice6: {value: '1'}
        memorySlice7: {value: '1'}
        multiprocessors: {value: '42'}
      name: gpu-0-mig-3g40gb-9-4
    - attributes:
        parentUUID: {string: GPU-e9f8deee-d06c-a7d3-d8fb-f33f1d253692}
        productName: {string: NVIDIA A100-SXM4-80GB}
        profile: {string: 7g.80gb}
        type: {string: mig}
        uuid: {string: MIG-f8403dea-73ed-581d-b7d9-6209818891ff}
      capacity:
        memory: {value: 80640Mi}
        memorySlice0: {value: '1'}
        memorySlice1: {value: '1'}
        memorySlice2: {value: '1'}
        memorySlice3: {value: '1'}
        memorySlice4: {value: '1'}
        memorySlice5: {value: '1'}
        memorySlice6: {value: '1'}
        memorySlice7: {value: '1'}
        multiprocessors: {value: '98'}
      name: gpu-1-mig-7g80gb-0-0
    driver: gpu.nvidia.com
    nodeName: pine-1
    pool: {generation: 1, name: pine-1, resourceSliceCount: 1}
- apiVersion: resource.k8s.io/v1
  kind: DeviceClass
  metadata: {name: mig.nvidia.com}
  spec:
    selectors:
    - cel: {expression: 'device.driver == ''gpu.nvidia.com'' && device.attributes[''gpu.nvidia.com''].type == ''mig'''}
- apiVersion: resource.k8s.io/v1
  kind: DeviceClass
  metadata: {name: small-slice}
  spec:
    selectors:
    - cel: {expression: 'device.driver == ''gpu.nvidia.com'' && device.attributes[''gpu.nvidia.com''].profile == ''1g.10gb'''}
- apiVersion: resource.k8s.io/v1beta2
  kind: DeviceTaintRule
  metadata: {name: ecc-watch}
  spec:
    deviceSelector: {device: gpu-1-mig-7g80gb-0-0, driver: gpu.nvidia.com, pool: pine-1}
    taint: {effect: NoSchedule, key: example.com/ecc, timeAdded: '2026-11-09T07:30:00Z'}
- apiVersion: resource.k8s.io/v1
  kind: ResourceClaim
  metadata:
    name: chat-0-gpu-9c184
    namespace: serve
    ownerReferences:
    - {apiVersion: v1, kind: Pod, name: chat-0}
  spec:
    devices:
      requests:
      - exactly:
          allocationMode: ExactCount
          count: 1
          deviceClassName: mig.nvidia.com
          selectors:
          - cel: {expression: 'device.attributes[''gpu.nvidia.com''].profile == ''3g.40gb'''}
        name: gpu
  status:
    allocation:
      devices:
        results:
        - {device: gpu-0-mig-3g40gb-9-4, driver: gpu.nvidia.com, pool: pine-1, request: gpu}
    reservedFor:
    - {name: chat-0, resource: pods}
- apiVersion: resource.k8s.io/v1
  kind: ResourceClaim
  metadata:
    name: by-memory-gpu-2bd76
    namespace: lab
    ownerReferences:
    - {apiVersion: v1, kind: Pod, name: by-memory}
  spec:
    devices:
      requests:
      - exactly:
          allocationMode: ExactCount
          count: 1
          deviceClassName: mig.nvidia.com
          selectors:
          - cel: {expression: 'device.capacity[''gpu.nvidia.com''].memory.compareTo(quantity(''30Gi'')) >= 0'}
        name: gpu
  status: {}
- apiVersion: resource.k8s.io/v1
  kind: ResourceClaim
  metadata:
    name: by-sm-gpu-4e488
    namespace: lab
    ownerReferences:
    - {apiVersion: v1, kind: Pod, name: by-sm}
  spec:
    devices:
      requests:
      - exactly:
          allocationMode: ExactCount
          count: 1
          deviceClassName: mig.nvidia.com
          selectors:
          - cel: {expression: 'device.capacity[''gpu.nvidia.com''].multiprocessors.compareTo(quantity(''28'')) == 0'}
        name: gpu
  status: {}
- apiVersion: resource.k8s.io/v1
  kind: ResourceClaim
  metadata:
    name: by-class-gpu-b9825
    namespace: lab
    ownerReferences:
    - {apiVersion: v1, kind: Pod, name: by-class}
  spec:
    devices:
      requests:
      - exactly: {allocationMode: ExactCount, count: 1, deviceClassName: small-slice}
        name: gpu
  status: {}
- apiVersion: resource.k8s.io/v1
  kind: ResourceClaim
  metadata:
    name: by-parent-gpu-24049
    namespace: lab
    ownerReferences:
    - {apiVersion: v1, kind: Pod, name: by-parent}
  spec:
    devices:
      requests:
      - exactly:
          allocationMode: ExactCount
          count: 1
          deviceClassName: mig.nvidia.com
          selectors:
          - cel: {expression: 'device.attributes[''gpu.nvidia.com''].parentUUID == ''GPU-b5813c91-b4b5-1cea-ff3a-b0f74bc95450'' && device.attributes[''gpu.nvidia.com''].profile == ''2g.20gb'''}
        name: gpu
  status: {}
- apiVersion: resource.k8s.io/v1
  kind: ResourceClaim
  metadata:
    name: not-small-gpu-eab54
    namespace: lab
    ownerReferences:
    - {apiVersion: v1, kind: Pod, name: not-small}
  spec:
    devices:
      requests:
      - exactly:
          allocationMode: ExactCount
          count: 1
          deviceClassName: mig.nvidia.com
          selectors:
          - cel: {expression: '!device.attributes[''gpu.nvidia.com''].profile.startsWith(''1g.'') && device.attributes[''gpu.nvidia.com''].profile != ''2g.20gb'''}
        name: gpu
  status: {}
kind: List
