version: v1
mig-configs:
  mixed:
    - devices: [0]
      mig-enabled: false
    - devices: [1]
      mig-enabled: true
      mig-devices: {1g.10gb: 2, 2g.20gb: 1, 3g.40gb: 1}
    - devices: [3]
      mig-enabled: true
      mig-devices: {}
  by-card:
    - device-filter: "0x20B710DE"
      devices: all
      mig-enabled: true
      mig-devices: {2g.12gb: 2}
    - device-filter: ["0x233010DE", "0x233110DE:0x162610DE"]
      devices: all
      mig-enabled: true
      mig-devices: {7g.80gb: 1}
  too-much:
    - devices: all
      mig-enabled: true
      mig-devices: {1g.10gb: 1, 3g.40gb: 2}
  two-media:
    - devices: all
      mig-enabled: true
      mig-devices: {1g.5gb+me: 2}
  shared:
    - devices: all
      mig-enabled: true
      mig-devices: {1c.3g.20gb: 4}
  either-size:
    - devices: all
      mig-enabled: true
      mig-devices: {1g.10gb: 4}
