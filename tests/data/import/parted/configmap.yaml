apiVersion: v1
kind: ConfigMap
metadata: {name: layouts}
data:
  config.yaml: |
    version: v1
    mig-configs:
      all-disabled:
        - {devices: all, mig-enabled: false}
      halves:
        - devices: all
          mig-enabled: true
          mig-devices:
            "2g.12gb": 2
