# The switch whose files a release is asked to store. Its neighbor has the same, with other names and addresses.
ietf-interfaces:interfaces:
  interface:
    - name: eth0
      type: iana-if-type:ethernetCsmacd
      ietf-ip:ipv4: { mtu: 9000, address: [{ ip: 192.0.2.2, prefix-length: 24 }] }
ietf-key-chain:key-chains:
  key-chain:
    - name: keys
      key: [{ key-id: 1, crypto-algorithm: hmac-sha-256, key-string: { keystring: 'a fixture' } }]
ietf-routing-policy:routing-policy:
  policy-definitions:
    policy-definition:
      - name: tagged
        statements:
          statement: [{ name: all, actions: { set-tag: 7, policy-result: accept-route } }]
ietf-i2rs-rib:routing-instance:
  rib-list:
    - name: ipv4-main
      address-family: ipv4-address-family
      route-list:
        - route-index: 1
          match: { ipv4: { dest-ipv4-prefix: 10.2.7.0/24 } }
          nexthop: { nexthop-base: { outgoing-interface: eth0 } }
          route-attributes: { route-preference: 9, local-only: false }
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rift:rift
        name: rift
        ietf-rift:rift:
          - name: rift
            global:
              riftd:node-name: leaf
              configured-level: 0
              overload: { overload: true, on-startup-timeout: 1 }
            riftd:interface-pattern:
              - pattern: eth[0-9]*
                holdtime: 9
                security: { key-chain: keys }
            riftd:redistribute: [{ source: static, riftd-policy:policy: [tagged] }]
            riftd:key-value: [{ direction: north, key-type: 9, key-identifier: 1, text: hello }]
      - type: ietf-isis:isis
        name: core
        ietf-isis:isis:
          area-address: ['49.0001']
          riftd-isis:hostname: leaf
          riftd-isis:redistribute: [{ source: static }]
          interfaces:
            interface: [{ name: eth0, interface-type: point-to-point, hello-interval: { value: 1 } }]
      - type: ietf-rip:ripv2
        name: edge
        ietf-rip:rip:
          redistribute: { static: {} }
          interfaces:
            interface:
              [{ interface: eth0, authentication: { key-chain: keys }, timers: { update-interval: 1 } }]
      - type: ietf-bfd-types:bfdv1
        name: bfd
        ietf-bfd:bfd:
          ietf-bfd-ip-sh:ip-sh:
            sessions: { session: [{ interface: eth0, dest-addr: 192.0.2.1 }] }
      - type: static
        name: static
        static-routes:
          ietf-ipv4-unicast-routing:ipv4:
            route: [{ destination-prefix: 10.2.8.0/24, next-hop: { special-next-hop: blackhole } }]
