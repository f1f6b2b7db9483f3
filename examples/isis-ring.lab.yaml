# Four routers that speak only IS-IS. `riftlab sim` takes this file too.
#
#   riftlab up examples/isis-ring.lab.yaml
#   riftlab exec r1 riftctl show isis
#   riftlab cut r1 r2
#   riftlab exec r1 ping -I 10.1.0.1 10.2.0.1
#   riftlab down
version: 1
nodes:
  - { name: r1, protocols: [isis], prefixes: [10.1.0.0/24, 'fd00:1::/64'] }
  - { name: r2, protocols: [isis], prefixes: [10.2.0.0/24, 'fd00:2::/64'] }
  - { name: r3, protocols: [isis], prefixes: [10.3.0.0/24, 'fd00:3::/64'] }
  - { name: r4, protocols: [isis], prefixes: [10.4.0.0/24, 'fd00:4::/64'] }
links:
  - [r1, r2]
  - [r2, r3]
  - [r3, r4]
  - [r4, r1]
