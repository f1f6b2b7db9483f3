# Every node that can be configured, none at its default.
ietf-interfaces:interfaces:
  interface:
    - name: eth1
      type: iana-if-type:ethernetCsmacd
      description: 'To <spine> & back, é'
      enabled: false
      ietf-ip:ipv4:
        enabled: true
        forwarding: true
        mtu: 9000
        address: [{ ip: 192.0.2.7, prefix-length: 24 }]
        neighbor: [{ ip: 192.0.2.8, link-layer-address: '02:00:00:00:00:0A' }]
      ietf-ip:ipv6:
        enabled: false
        forwarding: true
        mtu: 1400
        address: [{ ip: '2001:DB8::7', prefix-length: 64 }]
        neighbor: [{ ip: 'fe80::8', link-layer-address: '02:00:00:00:00:0a' }]
        dup-addr-detect-transmits: 2
        autoconf:
          create-global-addresses: false
          create-temporary-addresses: true
          temporary-valid-lifetime: 7200
          temporary-preferred-lifetime: 3600
    - { name: eth2, type: iana-if-type:ethernetCsmacd, ietf-ip:ipv4: {} }
ietf-key-chain:key-chains:
  key-chain:
    - name: links
      description: Outer keys
      accept-tolerance: { duration: 60 }
      key:
        - key-id: 1
          crypto-algorithm: hmac-sha-1
          key-string: { keystring: hush-1 }
          lifetime: { send-accept-lifetime: { always } }
        - key-id: 2
          crypto-algorithm: riftd:hmac-sha-224
          key-string: { hexadecimal-string: 'C0:FF:EE:00' }
          lifetime:
            send-accept-lifetime: { start-date-time: '2027-01-01T01:00:00+01:00', duration: 3600 }
        - key-id: 255
          crypto-algorithm: hmac-sha-256
          key-string: { keystring: hush-255 }
          lifetime:
            send-lifetime: { start-date-time: '2027-01-01T00:00:00Z', duration: 7200 }
            accept-lifetime: { end-date-time: '2027-01-02T00:00:00Z' }
    - name: bfd
      key:
        - { key-id: 0, crypto-algorithm: md5, key-string: { keystring: hush-of-16-bytes } }
        - { key-id: 255, crypto-algorithm: sha-1, key-string: { keystring: hush-that-has-20-byt } }
    - name: origins
      key:
        - &origin
          key-id: 256
          crypto-algorithm: hmac-sha-384
          key-string: { keystring: ' hush é' }
          lifetime: { send-accept-lifetime: { no-end-time } }
        - <<: *origin
          key-id: 257
          lifetime:
            send-accept-lifetime:
              { start-date-time: '2027-01-01T00:00:00Z', end-date-time: '2027-01-02T00:00:00Z' }
        - <<: *origin
          key-id: 258
          lifetime:
            send-lifetime: { always }
            accept-lifetime: { start-date-time: '2027-01-01T00:00:00Z', duration: 3600 }
        - <<: *origin
          key-id: 259
          lifetime:
            send-lifetime: { start-date-time: '2027-01-01T00:00:00.5Z', no-end-time }
            accept-lifetime: { always }
        - <<: *origin
          key-id: 16777215
          lifetime:
            send-lifetime: { end-date-time: '2027-01-02T00:00:00Z' }
            accept-lifetime: { no-end-time }
ietf-routing:routing:
  riftd:kernel:
    protocol: 202
    metric: 20
    default-metric: 21
    nexthop-objects: false
    preferred-source: [192.0.2.1, '2001:db8::1']
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rift:rift
        name: fabric
        description: The fabric
        ietf-rift:rift:
          - name: top
            global:
              system-id: FFFF.0000.0000.00A1
              configured-level: 24
              node-capabilities: { hierarchy-indications: top-of-fabric, flood-reduction: false }
              adjusted-lifetime: 600
              rx-lie-multicast-addr: { ipv4: 224.0.0.122, ipv6: 'FF02:0::A1F8' }
              tx-lie-multicast-addr: { ipv4: 224.0.0.123, ipv6: 'ff02::a1f9' }
              lie-tx-port: 10914
              global-link-capabilities: { bfd-capable: false, v4-forwarding-capable: false, mtu-size: 9000 }
              tide-generation-interval: 7
              hop-limit: 255
              riftd:node-name: 49.0010
              riftd:pool-threshold: 0
              fabric-id: 2
              pod: 3
              fabric-prefix: 10.0.0.0/8
              fabric-prefix-advertise: true
              overload: { overload: true, on-startup-timeout: 30 }
              maximum-nonce-delta: 4
              nonce-increasing-interval: 60
              tie-security:
                - security-type: private
                  shared: true
                  key: hush-origin
                  crypto-algorithm: ietf-key-chain:hmac-sha-512
                  riftd:security-checking: permissive
              inner-security-key-id: 70000
              algorithm-type: all-path
              maximum-clock-delta: 2
              riftd:instance-name: blue
              riftd:flood-redundancy: 3
              riftd:flood-similarity: 0
              riftd:inrush-threshold: 500
              riftd:bandwidth-balancing: false
              riftd:oversubscription: 4
              riftd:database-limit: 1000000
              riftd:bfd:
                { enabled: true, transmit-interval: 100, receive-interval: 110, multiplier: 4, strict: true }
            interfaces:
              - name: eth1
                cost: 2
                rx-flood-port: 10915
                holdtime: 4
                address-families: [ipv6]
                link-capabilities: { bfd-capable: true, v4-forwarding-capable: true, mtu-size: 1500 }
                advertised-source-addr: &source { ipv4: 192.0.2.7, ipv6: 'fe80::7' }
                broadcast-capable: true
                allow-horizontal-link: false
                security:
                  security-type: private
                  shared: true
                  key: hush-link
                  crypto-algorithm: ietf-key-chain:hmac-sha-256
                  riftd:key-id: 7
                security-checking: loose
                riftd:bandwidth: 400000
                riftd:label: 16
                riftd:bfd:
                  &bfd {
                    enabled: true,
                    transmit-interval: 50,
                    receive-interval: 60,
                    multiplier: 5,
                    strict: false,
                  }
              - { name: swp9, riftd:inherit: true }
              - name: eth2
                security: { key-chain: links }
            riftd:interface-pattern:
              - pattern: swp[1-4]
                cost: 3
                rx-flood-port: 10916
                holdtime: 5
                address-families: [ipv4]
                link-capabilities: { bfd-capable: true, v4-forwarding-capable: true, mtu-size: 1400 }
                advertised-source-addr: *source
                broadcast-capable: true
                allow-horizontal-link: false
                security:
                  security-type: private
                  shared: true
                  key: hush-link
                  crypto-algorithm: ietf-key-chain:hmac-sha-256
                  key-id: 7
                security-checking: loose
                bandwidth: 400000
                label: 16
                bfd: *bfd
              - pattern: swp*
                security: { key-chain: links }
            riftd:prefix:
              - prefix: 192.0.2.9/24
                metric: 6
                external: true
                tags: [1, 18446744073709551615]
                label: 17
                monotonic-clock: { timestamp: 1800000000, nanoseconds: 5, transaction-id: 9 }
              - { prefix: '2001:DB8:0::/48' }
            riftd:redistribute: [{ source: kernel, metric: 8, tags: [2] }, { source: static }]
            riftd:key-value:
              - { direction: south, key-type: 2, key-identifier: 127.10, targets: [leaves] }
              - {
                  direction: south,
                  key-type: 255,
                  key-identifier: 16777215,
                  value: AAH/,
                  targets: [0000.0000.0000.0101],
                }
              - { direction: north, key-type: 1, key-identifier: 255.65535, text: ' é ' }
            riftd-guided:guidance:
              enabled: true
              node-communities: [1, 18446744073709551615]
              prefix:
                - { prefix: 10.9.0.0/16, direction: north, communities: [1, 2] }
                - { prefix: '2001:DB8:9::/48', direction: south }
              community:
                - { value: 1, toward: top, action: prune-next-hops-lacking }
                - { value: 2, toward: bottom, action: add-if-node-has, added: 3 }
            riftd-guided:policy:
              - name: all
                originator: 0000.0000.0000.0101
                direction: north
                tie-type: pgp-prefix
                link-type: south
                level: 0
                neighbor: 0000.0000.0000.0102
                prefixes: [10.0.0.0/8]
                action: accept
              - { name: keys, tie-type: key-value, action: reject }
          - name: second
            global:
              configured-level: 1
              riftd-guided:ztp: false
              riftd-guided:originate-default: false
              system-id: 0000.0000.0000.0002
              overload: { overload: true, immediate-timeout: infinity }
              tie-security: [{ security-type: private, key-chain: origins }]
            interfaces: [{ name: eth1 }]
      - type: static
        name: static
        static-routes:
          ietf-ipv4-unicast-routing:ipv4:
            route:
              - destination-prefix: 10.1.0.0/16
                description: One gateway
                next-hop: { next-hop-address: 192.0.2.1, outgoing-interface: eth3 }
              - destination-prefix: 10.2.0.0/16
                next-hop: { special-next-hop: prohibit }
                riftd:preference: 30
                riftd:tags: [7]
              - destination-prefix: 10.3.0.0/16
                next-hop:
                  next-hop-list:
                    next-hop:
                      - { index: a, next-hop-address: 192.0.2.1 }
                      - { index: b, next-hop-address: 192.0.2.2, outgoing-interface: eth4 }
          ietf-ipv6-unicast-routing:ipv6:
            route:
              - destination-prefix: 2001:db8:1::/48
                description: One gateway
                next-hop: { next-hop-address: 'fe80::1', outgoing-interface: eth3 }
              - destination-prefix: 2001:db8:2::/48
                next-hop: { special-next-hop: blackhole }
                riftd:preference: 31
                riftd:tags: [8]
              - destination-prefix: 2001:db8:3::/48
                next-hop:
                  next-hop-list:
                    next-hop:
                      - { index: a, next-hop-address: 'fe80::2', outgoing-interface: eth4 }
      - type: ietf-bfd-types:bfdv1
        name: bfd
        ietf-bfd:bfd:
          ietf-bfd-ip-sh:ip-sh:
            interfaces: [{ interface: eth4, authentication: { key-chain: bfd, meticulous: true } }]
            sessions:
              session:
                - interface: eth3
                  dest-addr: 192.0.2.1
                  source-addr: 192.0.2.7
                  local-multiplier: 4
                  desired-min-tx-interval: 50000
                  required-min-rx-interval: 60000
                  admin-down: true
                  authentication: { key-chain: bfd, meticulous: true }
                - { interface: eth4, dest-addr: 'fe80::2', min-interval: 70000 }
