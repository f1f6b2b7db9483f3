ietf-routing-policy:routing-policy:
  defined-sets:
    prefix-sets:
      prefix-set:
        - name: a
          mode: ipv4
          prefixes:
            prefix-list: [{ ip-prefix: 10.0.0.0/16, mask-length-lower: 16, mask-length-upper: 24 }]
    neighbor-sets:
      neighbor-set: [{ name: a, address: [192.0.2.1] }]
    tag-sets:
      tag-set: [{ name: a, tag-value: [1, '01:00:00:00:00'] }]
  policy-definitions:
    policy-definition:
      - name: a
        statements:
          statement:
            - name: first
              conditions:
                call-policy: called
                source-protocol: ietf-routing:static
                match-interface: { interface: eth1 }
                match-prefix-set: { prefix-set: a, match-set-options: invert }
                match-neighbor-set: { neighbor-set: a }
                match-tag-set: { tag-set: a, match-set-options: all }
                match-route-type: { route-type: [isis-level-1-type] }
              actions:
                policy-result: reject-route
                set-metric: { metric-modification: add-metric, metric: 2 }
                set-tag: 3
      - name: called
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rift:rift
        name: rift
        ietf-rift:rift:
          - name: rift
            interfaces: [{ name: eth1 }]
            riftd:redistribute:
              - { source: static, riftd-policy:policy: [a], riftd-policy:default-policy: accept-route }
