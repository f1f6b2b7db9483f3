# A leaf switch. See what it means with: riftd --config examples/leaf.yaml --check
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rift:rift
        name: rift
        ietf-rift:rift:
          - name: rift
            global:
              riftd:node-name: leaf1
              system-id: 0000.0000.0000.0101
              node-capabilities:
                hierarchy-indications: leaf-only
            # RIFT runs on every swp link. The slow one is used only as a last resort.
            riftd:interface-pattern:
              - pattern: swp*
            interfaces:
              - name: swp48
                cost: 10
            riftd:prefix:
              - prefix: 192.0.2.0/24
              - prefix: 2001:db8:1::/48
            riftd:redistribute:
              - source: static

      - type: static
        name: static
        static-routes:
          ietf-ipv4-unicast-routing:ipv4:
            route:
              - destination-prefix: 198.51.100.0/24
                next-hop:
                  next-hop-address: 192.0.2.10
