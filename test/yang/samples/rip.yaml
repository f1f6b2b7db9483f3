ietf-key-chain:key-chains:
  key-chain:
    - name: a
      key: [{ key-id: 1, crypto-algorithm: cleartext, key-string: { keystring: secret } }]
    - name: b
      key: [{ key-id: 2, crypto-algorithm: hmac-sha-256, key-string: { keystring: secret } }]
ietf-routing-policy:routing-policy:
  defined-sets:
    prefix-sets:
      prefix-set:
        - name: a
          mode: ipv4
          prefixes:
            prefix-list: [{ ip-prefix: 10.0.0.0/16, mask-length-lower: 16, mask-length-upper: 24 }]
  policy-definitions:
    policy-definition:
      - name: a
        statements: { statement: [{ name: all, actions: { policy-result: accept-route } }] }
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rip:ripv2
        name: a
        ietf-rip:rip:
          originate-default-route: { enabled: true, route-policy: a }
          default-metric: 2
          distance: 100
          triggered-update-threshold: 3
          maximum-paths: 4
          output-delay: 10
          distribute-list: [{ prefix-set-name: a, direction: in, if-name: eth1 }]
          redistribute:
            bgp: [{ asn: 65000, metric: 3, route-policy: a }]
            connected: &source { metric: 3, route-policy: a }
            isis: [{ instance: core, level: '2', metric: 3, route-policy: a }]
            ospfv2: [{ instance: other, metric: 3, route-policy: a }]
            ripv2: [{ instance: b, metric: 3, route-policy: a }]
            static: *source
            riftd-rip:rift: *source
            riftd-rip:kernel: *source
            riftd-rip:i2rs: *source
          timers: { update-interval: 10, invalid-interval: 60, holddown-interval: 20, flush-interval: 90 }
          riftd-rip:route-limit: 5000
          riftd-rip:domain-tag: 7
          interfaces:
            interface:
              - interface: eth1
                authentication: { key-chain: a }
                bfd:
                  {
                    enabled: true,
                    local-multiplier: 4,
                    desired-min-tx-interval: 50000,
                    required-min-rx-interval: 60000,
                  }
                cost: 2
                neighbors: { neighbor: [{ address: 192.0.2.2 }] }
                no-listen: [null]
                originate-default-route: { enabled: false }
                passive: [null]
                split-horizon: poison-reverse
                summary-address: { address: 10.0.0.0/8, metric: 5 }
                timers:
                  { update-interval: 5, invalid-interval: 30, holddown-interval: 10, flush-interval: 50 }
              - interface: eth2
                authentication: { key: secret, crypto-algorithm: ietf-key-chain:md5, riftd-rip:key-id: 3 }
                bfd: { enabled: true, min-interval: 50000 }
      - type: ietf-rip:ripv2
        name: b
        ietf-rip:rip:
          interfaces:
            interface: [{ interface: eth3, originate-default-route: { enabled: true, route-policy: a } }]
      - type: ietf-rip:ripng
        name: a
        ietf-rip:rip:
          redistribute:
            ospfv3: [{ instance: other, metric: 3, route-policy: a }]
            ripng: [{ instance: b, metric: 3, route-policy: a }]
      - { type: ietf-rip:ripng, name: b }
      - { type: ietf-isis:isis, name: core, ietf-isis:isis: { area-address: ['49.0001'] } }
      - type: ietf-rift:rift
        name: rift
        ietf-rift:rift:
          - name: rift
            global: { riftd:domain-tag: 9 }
            riftd:redistribute: [{ source: ripv2 }]
