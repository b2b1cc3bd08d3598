apiVersion: v1
items:
- apiVersion: resource.k8s.io/v1beta1
  kind: ResourceSlice
  metadata: {name: worker-1-gpu}
  spec:
    devices:
    - basic:
        attributes:
          parentUUID: {string: GPU-aaaa}
          productName: {string: NVIDIA A100 80GB PCIe}
          profile: {string: 3g.40gb}
          type: {string: mig}
          uuid: {string: MIG-a1}
        capacity:
          memorySlice4: {value: "1"}
          memorySlice5: {value: "1"}
          memorySlice6: {value: "1"}
          memorySlice7: {value: "1"}
      name: gpu-0-mig-9-4-4
    - basic:
        attributes:
          parentUUID: {string: GPU-aaaa}
          productName: {string: NVIDIA A100 80GB PCIe}
          profile: {string: 1g.10gb}
          type: {string: mig}
          uuid: {string: MIG-a2}
        capacity:
          memorySlice1: {value: "1"}
      name: gpu-0-mig-19-1-1
    - basic:
        attributes:
          productName: {string: NVIDIA A100 80GB PCIe}
          type: {string: gpu}
          uuid: {string: GPU-cccc}
      name: gpu-2
    driver: gpu.nvidia.com
    nodeName: worker-1
    pool: {generation: 3, name: worker-1, resourceSliceCount: 1}
- apiVersion: resource.k8s.io/v1beta1
  kind: ResourceSlice
  metadata: {name: worker-1-gpu-stale}
  spec:
    devices:
    - basic:
        attributes:
          profile: {string: 7g.80gb}
          type: {string: mig}
      name: gpu-0-mig-0-0-8
    driver: gpu.nvidia.com
    nodeName: worker-1
    pool: {generation: 2, name: worker-1, resourceSliceCount: 1}
- apiVersion: resource.k8s.io/v1beta1
  kind: ResourceSlice
  metadata: {name: worker-1-domain}
  spec:
    devices:
    - name: channel-0
    driver: compute-domain.nvidia.com
    nodeName: worker-1
    pool: {generation: 1, name: worker-1, resourceSliceCount: 1}
- apiVersion: resource.k8s.io/v1beta1
  kind: ResourceClaim
  metadata: {name: chat-gpu, namespace: prod}
  spec:
    devices:
      requests:
      - {deviceClassName: mig.nvidia.com, name: gpu}
  status:
    allocation:
      devices:
        results:
        - {device: gpu-0-mig-9-4-4, driver: gpu.nvidia.com, pool: worker-1, request: gpu}
    reservedFor:
    - {name: chat, resource: pods}
- apiVersion: resource.k8s.io/v1beta1
  kind: ResourceClaim
  metadata: {name: monitor, namespace: ops}
  status:
    allocation:
      devices:
        results:
        - {adminAccess: true, device: gpu-0-mig-19-1-1, driver: gpu.nvidia.com, pool: worker-1}
- apiVersion: resource.k8s.io/v1beta1
  kind: ResourceClaim
  metadata:
    name: chat-gpu
    namespace: test
    ownerReferences:
    - {kind: Pod, name: chat}
  spec:
    devices:
      requests:
      - count: 2
        deviceClassName: mig.nvidia.com
        name: gpu
        selectors:
        - cel:
            expression: device.attributes["gpu.nvidia.com"].profile == "2g.20gb"
  status: {}
- apiVersion: resource.k8s.io/v1beta1
  kind: ResourceClaim
  metadata: {name: training, namespace: test}
  spec:
    devices:
      requests:
      - {deviceClassName: gpu.nvidia.com, name: gpu}
kind: List
