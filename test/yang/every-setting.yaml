# Every node that can be configured, none at its default.
ietf-interfaces:interfaces:
  interface:
    - { name: eth1, type: iana-if-type:ethernetCsmacd, description: 'To <spine> & back, é' }
ietf-routing:routing:
  riftd:kernel: { protocol: 202, metric: 20, default-metric: 21 }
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
              node-capabilities: { hierarchy-indications: top-of-fabric }
              adjusted-lifetime: 600
              rx-lie-multicast-addr: { ipv4: 224.0.0.122, ipv6: 'FF02:0::A1F8' }
              tx-lie-multicast-addr: { ipv4: 224.0.0.123, ipv6: 'ff02::a1f9' }
              lie-tx-port: 10914
              global-link-capabilities: { v4-forwarding-capable: false, mtu-size: 9000 }
              tide-generation-interval: 7
              hop-limit: 255
              riftd:node-name: 49.0010
              riftd:pool-threshold: 0
            interfaces:
              - name: eth1
                cost: 2
                rx-flood-port: 10915
                holdtime: 4
                address-families: [ipv6]
                link-capabilities: { v4-forwarding-capable: true, mtu-size: 1500 }
              - name: eth2
            riftd:interface-pattern:
              - pattern: swp[1-4]
                cost: 3
                rx-flood-port: 10916
                holdtime: 5
                address-families: [ipv4]
                link-capabilities: { v4-forwarding-capable: true, mtu-size: 1400 }
              - pattern: swp*
            riftd:prefix:
              - { prefix: 192.0.2.9/24, metric: 6 }
              - { prefix: '2001:DB8:0::/48' }
            riftd:redistribute: [{ source: kernel }, { source: static }]
      - type: static
        name: static
        static-routes:
          ietf-ipv4-unicast-routing:ipv4:
            route:
              - destination-prefix: 10.1.0.0/16
                description: One gateway
                next-hop: { next-hop-address: 192.0.2.1, outgoing-interface: eth3 }
              - destination-prefix: 10.2.0.0/16
                next-hop: { special-next-hop: blackhole }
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
              - destination-prefix: 2001:db8:3::/48
                next-hop:
                  next-hop-list:
                    next-hop:
                      - { index: a, next-hop-address: 'fe80::2', outgoing-interface: eth4 }
