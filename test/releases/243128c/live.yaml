version: 1
nodes:
  - { name: spine, systemId: 1, level: 1, prefixes: [10.1.8.0/24] }
  - { name: leaf, systemId: "262e.3d90.9d34.016b", level: 0, prefixes: [10.0.0.2/32, "2001:db8::2/128", 192.0.2.0/24, 10.2.0.0/24, 10.2.8.0/24] }
links:
  - [spine, leaf]
