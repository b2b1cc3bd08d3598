apiVersion: v1
kind: Pod
metadata:
  annotations:
    hami.io/vgpu-mig-allocations: '[{"gpuUUID":"GPU-a7","profile":"2g.48gb","placement":{"start":6,"size":6}}]'
  name: render
  namespace: studio
spec: {nodeName: studio-1}
status: {phase: Running}
