version: 1
nodes:
  - { name: tof1, systemId: 1, level: top-of-fabric }
  - { name: spine11, systemId: 2 }
  - { name: spine12, systemId: 3 }
  - { name: spine21, systemId: 4 }
  - { name: spine22, systemId: 5 }
  - { name: leaf11, systemId: 6, prefixes: [10.1.1.0/24, "fd00:0:1:1::/64"] }
  - { name: leaf21, systemId: 7, prefixes: [10.2.1.0/24, "fd00:0:2:1::/64"] }
links:
  - [tof1, spine11]
  - [spine11, leaf11]
  - [tof1, spine12]
  - [spine12, leaf11]
  - [tof1, spine21]
  - [spine21, leaf21]
  - [tof1, spine22]
  - [spine22, leaf21]
