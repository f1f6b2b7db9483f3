# See docs/containerlab.md. Made by: riftlab generate --containerlab one-plane
name: one-plane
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
    tof2:
      env:
        RIFT_SYSTEM_ID: "2"
        RIFT_LEVEL: top-of-fabric
    spine11:
      env:
        RIFT_SYSTEM_ID: "3"
    spine12:
      env:
        RIFT_SYSTEM_ID: "4"
    spine21:
      env:
        RIFT_SYSTEM_ID: "5"
    spine22:
      env:
        RIFT_SYSTEM_ID: "6"
    leaf11:
      env:
        RIFT_SYSTEM_ID: "7"
        RIFT_PREFIXES: "10.1.1.0/24 fd00:0:1:1::/64"
      exec:
        - ip address add 10.1.1.1 dev lo
        - ip address add fd00:0:1:1::1 dev lo
    leaf12:
      env:
        RIFT_SYSTEM_ID: "8"
        RIFT_PREFIXES: "10.1.2.0/24 fd00:0:1:2::/64"
      exec:
        - ip address add 10.1.2.1 dev lo
        - ip address add fd00:0:1:2::1 dev lo
    leaf21:
      env:
        RIFT_SYSTEM_ID: "9"
        RIFT_PREFIXES: "10.2.1.0/24 fd00:0:2:1::/64"
      exec:
        - ip address add 10.2.1.1 dev lo
        - ip address add fd00:0:2:1::1 dev lo
    leaf22:
      env:
        RIFT_SYSTEM_ID: "10"
        RIFT_PREFIXES: "10.2.2.0/24 fd00:0:2:2::/64"
      exec:
        - ip address add 10.2.2.1 dev lo
        - ip address add fd00:0:2:2::1 dev lo
  links:
    - endpoints: ["tof1:eth1", "spine11:eth1"]
    - endpoints: ["tof2:eth1", "spine11:eth2"]
    - endpoints: ["spine11:eth3", "leaf11:eth1"]
    - endpoints: ["spine11:eth4", "leaf12:eth1"]
    - endpoints: ["tof1:eth2", "spine12:eth1"]
    - endpoints: ["tof2:eth2", "spine12:eth2"]
    - endpoints: ["spine12:eth3", "leaf11:eth2"]
    - endpoints: ["spine12:eth4", "leaf12:eth2"]
    - endpoints: ["tof1:eth3", "spine21:eth1"]
    - endpoints: ["tof2:eth3", "spine21:eth2"]
    - endpoints: ["spine21:eth3", "leaf21:eth1"]
    - endpoints: ["spine21:eth4", "leaf22:eth1"]
    - endpoints: ["tof1:eth4", "spine22:eth1"]
    - endpoints: ["tof2:eth4", "spine22:eth2"]
    - endpoints: ["spine22:eth3", "leaf21:eth2"]
    - endpoints: ["spine22:eth4", "leaf22:eth2"]
