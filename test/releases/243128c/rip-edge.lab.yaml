# A router that speaks only RIP reaches a host across the fabric. rip-border.yaml is such a border's own file.
#
#   riftlab up examples/rip-edge.lab.yaml
#   riftlab exec legacy ping -I 172.16.0.1 10.2.0.1
#   riftlab exec legacy riftctl show rip
#   riftlab down
version: 1
nodes:
  - { name: spine, level: 1 }
  - { name: border1, level: leaf, protocols: [rift, rip] }
  - { name: border2, level: leaf, protocols: [rift, rip] }
  - { name: leaf, level: leaf, prefixes: [10.2.0.0/24, 'fd00:2::/64'] }
  - { name: legacy, protocols: [rip], prefixes: [172.16.0.0/24, 'fd00:16::/64'] }
links:
  - [spine, border1]
  - [spine, border2]
  - [spine, leaf]
  - [border1, legacy]
  - [border2, legacy]
