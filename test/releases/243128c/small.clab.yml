name: rift
topology:
  defaults:
    kind: linux
    image: riftd:latest
    image-pull-policy: never
    sysctls:
      net.ipv4.ip_forward: 1
      net.ipv4.conf.all.rp_filter: 0
      net.ipv4.conf.default.rp_filter: 0
      net.ipv6.conf.all.forwarding: 1
  nodes:
    tof1:
      env:
        RIFT_SYSTEM_ID: "1"
        RIFT_LEVEL: top-of-fabric
    spine11:
      env:
        RIFT_SYSTEM_ID: "2"
    spine12:
      env:
        RIFT_SYSTEM_ID: "3"
    leaf11:
      env:
        RIFT_SYSTEM_ID: "4"
        RIFT_PREFIXES: "10.1.1.0/24 fd00:0:1:1::/64"
      exec:
        - ip address add 10.1.1.1 dev lo
        - ip address add fd00:0:1:1::1 dev lo
    leaf12:
      env:
        RIFT_SYSTEM_ID: "5"
        RIFT_PREFIXES: "10.1.2.0/24 fd00:0:1:2::/64"
      exec:
        - ip address add 10.1.2.1 dev lo
        - ip address add fd00:0:1:2::1 dev lo
  links:
    - endpoints: ["tof1:eth1", "spine11:eth1"]
    - endpoints: ["spine11:eth2", "leaf11:eth1"]
    - endpoints: ["spine11:eth3", "leaf12:eth1"]
    - endpoints: ["tof1:eth2", "spine12:eth1"]
    - endpoints: ["spine12:eth2", "leaf11:eth2"]
    - endpoints: ["spine12:eth3", "leaf12:eth2"]
