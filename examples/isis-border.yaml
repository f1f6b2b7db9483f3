# A leaf that joins its fabric, 10.1.0.0/16, to an IS-IS backbone. The backbone gets that one prefix, and the fabric
# gets the backbone's routes. isis-spine.yaml is the file of its spines, and isis-core.frr.conf that of its neighbor.
#
# A second border differs only in its system IDs and interfaces. Another fabric needs its own prefix and domain-tag.
ietf-routing-policy:routing-policy:
  defined-sets:
    prefix-sets:
      prefix-set:
        - name: fabric
          mode: ipv4
          prefixes:
            prefix-list:
              - { ip-prefix: 10.1.0.0/16, mask-length-lower: 16, mask-length-upper: 16 }
  policy-definitions:
    policy-definition:
      # Without it, the backbone would get the fabric's default route too.
      - name: fabric-only
        statements:
          statement:
            - name: fabric
              conditions:
                match-prefix-set: { prefix-set: fabric }
              actions:
                policy-result: accept-route
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rift:rift
        name: rift
        ietf-rift:rift:
          - name: rift
            global:
              system-id: '0000.0000.0000.0001'
              node-capabilities: { hierarchy-indications: leaf-only }
              riftd:domain-tag: 1001
            riftd:interface-pattern: [{ pattern: 'spine*' }]
            riftd:redistribute: [{ source: isis }]
      - type: ietf-isis:isis
        name: backbone
        ietf-isis:isis:
          level-type: level-2
          system-id: '0000.0000.0001'
          area-address: ['49.0001']
          riftd-isis:redistribute: [{ source: rift, policy: [fabric-only] }]
          interfaces:
            interface:
              - name: core1
                interface-type: point-to-point
                hello-interval: { value: 1 }
                hello-multiplier: { value: 10 }
