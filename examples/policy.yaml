# A leaf that brings only its tenants' routes into the fabric, and tags them.
ietf-routing-policy:routing-policy:
  defined-sets:
    prefix-sets:
      prefix-set:
        - name: tenants
          mode: ipv4
          prefixes:
            prefix-list:
              - { ip-prefix: 10.64.0.0/10, mask-length-lower: 24, mask-length-upper: 32 }
  policy-definitions:
    policy-definition:
      - name: tenants-only
        statements:
          statement:
            - name: tenants
              conditions:
                match-prefix-set: { prefix-set: tenants }
              actions:
                set-tag: 64
                policy-result: accept-route
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rift:rift
        name: rift
        ietf-rift:rift:
          - name: rift
            riftd:interface-pattern: [{ pattern: swp* }]
            riftd:redistribute:
              - source: kernel
                riftd-policy:policy: [tenants-only]
