ietf-key-chain:key-chains:
  key-chain:
    - name: a
      key: [{ key-id: 1, crypto-algorithm: cleartext, key-string: { keystring: secret } }]
    - name: b
      key: [{ key-id: 2, crypto-algorithm: hmac-sha-256, key-string: { keystring: secret } }]
ietf-routing-policy:routing-policy:
  policy-definitions:
    policy-definition:
      - name: a
        statements: { statement: [{ name: all, actions: { policy-result: accept-route } }] }
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      # Here the levels have their own values, and in the next instance they share them.
      - type: ietf-isis:isis
        name: a
        ietf-isis:isis:
          enabled: true
          level-type: level-all
          system-id: '0000.0000.0001'
          maximum-area-addresses: 4
          area-address: ['49.0001']
          lsp-mtu: 1400
          lsp-lifetime: 2000
          lsp-refresh: 1000
          poi-tlv: true
          graceful-restart: { enabled: true, restart-interval: 60, helper-enabled: false }
          node-tags: { node-tag: [{ tag: 7 }] }
          metric-type: { level-1: { value: both }, level-2: { value: both } }
          default-metric: &levels { level-1: { value: 5 }, level-2: { value: 6 } }
          auto-cost: { enabled: true, reference-bandwidth: 100000 }
          authentication: &chains { level-1: { key-chain: a }, level-2: { key-chain: b } }
          address-families: { address-family-list: [{ address-family: ipv4, enabled: false }] }
          mpls: { te-rid: { ipv4-router-id: 10.0.0.1, ipv6-router-id: '2001:db8::1' } }
          spf-control:
            paths: 4
            ietf-spf-delay:
              { initial-delay: 5, short-delay: 50, long-delay: 500, hold-down: 2000, time-to-learn: 300 }
          preference: { internal: 100, external: 150 }
          overload: { status: true }
          overload-max-metric: { timeout: 30 }
          topologies:
            topology:
              - name: ipv6-main
                enabled: true
                default-metric: &topology { level-1: { value: 15 }, level-2: { value: 16 } }
          riftd-isis:hostname: core1
          riftd-isis:database-limit: 1000000
          riftd-isis:pool-threshold: 100
          riftd-isis:domain-tag: 7
          riftd-isis:redistribute:
            - {
                source: static,
                level: level-2,
                metric: 3,
                tags: ['4'],
                policy: [a],
                default-policy: accept-route,
              }
          riftd-isis:leak-into-level-1: { policy: [a], default-policy: accept-route }
          interfaces:
            interface:
              - name: eth1
                enabled: true
                lsp-pacing-interval: 10
                lsp-retransmit-interval: 3
                csnp-interval: 5
                hello-padding: { enabled: false }
                mesh-group-enabled: mesh-set
                mesh-group: 1
                tag: [1]
                tag64: ['2']
                node-flag: true
                hello-authentication: *chains
                hello-interval: *levels
                hello-multiplier: *levels
                priority: *levels
                metric: *levels
                bfd:
                  {
                    enabled: true,
                    local-multiplier: 4,
                    desired-min-tx-interval: 50000,
                    required-min-rx-interval: 60000,
                  }
                address-families: { address-family-list: [{ address-family: ipv6 }] }
                fast-reroute:
                  lfa: { level-1: &lfa { enabled: true, candidate-enabled: false }, level-2: *lfa }
                topologies: { topology: [{ name: ipv6-main, metric: *topology }] }
              - name: eth2
                hello-authentication: &passwords
                  level-1:
                    &password {
                      key: secret,
                      crypto-algorithm: ietf-key-chain:hmac-sha-256,
                      riftd-isis:key-id: 3,
                    }
                  level-2: *password
      - type: ietf-isis:isis
        name: b
        ietf-isis:isis:
          area-address: ['49.0002']
          nsr: { enabled: true }
          metric-type: { value: both }
          default-metric: { value: 20 }
          authentication: *password
          preference: { default: 110 }
          topologies: { topology: [{ name: ipv6-main, default-metric: { value: 30 } }] }
          interfaces:
            interface:
              - name: eth3
                hello-authentication: *password
                hello-interval: { value: 2 }
                hello-multiplier: { value: 4 }
                priority: { value: 100 }
                metric: { value: 40 }
                bfd: { enabled: true, min-interval: 50000 }
                fast-reroute: { lfa: *lfa }
                topologies: { topology: [{ name: ipv6-main, metric: { value: 50 } }] }
              - name: eth4
                level-type: level-2
                interface-type: point-to-point
                hello-authentication: { key-chain: a }
              - { name: lo, passive: true }
      - type: ietf-isis:isis
        name: c
        ietf-isis:isis: { area-address: ['49.0003'], authentication: *passwords }
      - type: ietf-isis:isis
        name: d
        ietf-isis:isis: { area-address: ['49.0004'], authentication: { key-chain: a } }
