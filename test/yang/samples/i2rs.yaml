# Each kind of next hop stands twice: in its RIB's list, and in the route at the same position.
# Members come before their users.
ietf-i2rs-rib:routing-instance:
  name: default
  interface-list: [{ name: eth1 }]
  lookup-limit: 4
  rib-list:
    - name: tenant1
      address-family: ipv4-address-family
      ip-rpf-check: true
      riftd-i2rs:nexthop:
        - nexthop-id: 1
          nexthop-base: &discard { special: ietf-i2rs-rib:discard }
      route-list:
        - route-index: 1
          match: { interface-identifier: eth1 }
          nexthop: { nexthop-id: 50, sharing-flag: false, nexthop-base: *discard }
          route-attributes: &usual { route-preference: 10, local-only: false }
          route-vendor-attributes: { riftd-i2rs:tags: [7] }
    - { name: tenant2, address-family: ipv4-address-family }
    - name: ipv4-main
      address-family: ipv4-address-family
      riftd-i2rs:nexthop:
        - nexthop-id: 1
          nexthop-base: &link { outgoing-interface: eth1 }
        - nexthop-id: 2
          sharing-flag: true
          nexthop-base: &address { ipv4-address: 10.0.0.1 }
        - nexthop-id: 3
          nexthop-base:
            &gateway { egress-interface-ipv4-address: { outgoing-interface: eth1, ipv4-address: 192.0.2.2 } }
        - nexthop-id: 4
          nexthop-base:
            &mac {
              egress-interface-mac-address:
                { outgoing-interface: eth1, ieee-mac-address: '02:00:00:00:00:01' },
            }
        - nexthop-id: 5
          nexthop-base:
            &ipip {
              tunnel-encapsulation:
                {
                  ipv4-header:
                    {
                      src-ipv4-address: 192.0.2.1,
                      dest-ipv4-address: 10.0.0.1,
                      protocol: 4,
                      ttl: 32,
                      dscp: 10,
                    },
                },
            }
        - nexthop-id: 6
          nexthop-base:
            &push {
              tunnel-encapsulation:
                {
                  mpls-header:
                    { label-operations: [{ label-oper-id: 1, label-push: { label: 100, ttl-value: 32 } }] },
                },
            }
        - nexthop-id: 7
          nexthop-base:
            &gre {
              tunnel-encapsulation: { gre-header: { ipv4-dest: 10.0.0.1, protocol-type: 2048, key: 7 } },
            }
        - nexthop-id: 8
          nexthop-base:
            &nvgre {
              tunnel-encapsulation:
                {
                  nvgre-header:
                    {
                      src-ipv4-address: 192.0.2.1,
                      dest-ipv4-address: 10.0.0.1,
                      protocol: 47,
                      ttl: 32,
                      dscp: 10,
                      virtual-subnet-id: 7,
                    },
                },
            }
        - nexthop-id: 9
          nexthop-base:
            &vxlan {
              tunnel-encapsulation:
                {
                  vxlan-header:
                    {
                      src-ipv4-address: 192.0.2.1,
                      dest-ipv4-address: 10.0.0.1,
                      protocol: 17,
                      ttl: 32,
                      dscp: 10,
                      vxlan-identifier: 7,
                    },
                },
            }
        - nexthop-id: 10
          nexthop-base:
            &unwrap {
              tunnel-decapsulation:
                {
                  ipv4-decapsulation:
                    {
                      ipv4-decapsulation: ietf-i2rs-rib:ipv4-decapsulation,
                      ttl-action: ietf-i2rs-rib:no-action,
                    },
                },
            }
        - nexthop-id: 11
          nexthop-base:
            &logical { logical-tunnel: { tunnel-type: ietf-i2rs-rib:vxlan-tunnel, tunnel-name: eth1 } }
        - nexthop-id: 12
          nexthop-base: &lookup { rib-name: tenant1 }
        - nexthop-id: 13
          nexthop-base: &reference { nexthop-ref: 2 }
        - nexthop-id: 14
          nexthop-chain: &chain { nexthop-list: [{ nexthop-member-id: 6 }, { nexthop-member-id: 3 }] }
        - nexthop-id: 15
          nexthop-protection:
            &protection {
              nexthop-list:
                [
                  { nexthop-member-id: 2, nexthop-preference: 1 },
                  { nexthop-member-id: 3, nexthop-preference: 2 },
                ],
            }
        - nexthop-id: 16
          nexthop-lb:
            &balance {
              nexthop-list:
                [
                  { nexthop-member-id: 2, nexthop-lb-weight: 1 },
                  { nexthop-member-id: 3, nexthop-lb-weight: 3 },
                ],
            }
      route-list:
        - route-index: 1
          match: { ipv4: { src-ipv4-prefix: 10.2.0.0/16 } }
          nexthop: { nexthop-base: *link }
          route-attributes: *usual
        - route-index: 2
          match:
            {
              ipv4:
                { dest-src-ipv4-address: { dest-ipv4-prefix: 10.1.0.0/24, src-ipv4-prefix: 10.3.0.0/16 } },
            }
          nexthop: { nexthop-base: *address }
          route-attributes: *usual
        - route-index: 3
          match: { ipv4: { dest-ipv4-prefix: 10.1.3.0/24 } }
          nexthop: { nexthop-base: *gateway }
          route-attributes: *usual
        - route-index: 4
          match: { ipv4: { dest-ipv4-prefix: 10.1.4.0/24 } }
          nexthop: { nexthop-base: *mac }
          route-attributes: *usual
        - route-index: 5
          match: { ipv4: { dest-ipv4-prefix: 10.1.5.0/24 } }
          nexthop: { nexthop-base: *ipip }
          route-attributes: *usual
        - route-index: 6
          match: { ipv4: { dest-ipv4-prefix: 10.1.6.0/24 } }
          nexthop: { nexthop-base: *push }
          route-attributes: *usual
        - route-index: 7
          match: { ipv4: { dest-ipv4-prefix: 10.1.7.0/24 } }
          nexthop: { nexthop-base: *gre }
          route-attributes: *usual
        - route-index: 8
          match: { ipv4: { dest-ipv4-prefix: 10.1.8.0/24 } }
          nexthop: { nexthop-base: *nvgre }
          route-attributes: *usual
        - route-index: 9
          match: { ipv4: { dest-ipv4-prefix: 10.1.9.0/24 } }
          nexthop: { nexthop-base: *vxlan }
          route-attributes: *usual
        - route-index: 10
          match: { ipv4: { dest-ipv4-prefix: 10.1.10.0/24 } }
          nexthop: { nexthop-base: *unwrap }
          route-attributes: *usual
        - route-index: 11
          match: { ipv4: { dest-ipv4-prefix: 10.1.11.0/24 } }
          nexthop: { nexthop-base: *logical }
          route-attributes: *usual
        - route-index: 12
          match: { ipv4: { dest-ipv4-prefix: 10.1.12.0/24 } }
          nexthop: { nexthop-base: *lookup }
          route-attributes: *usual
        - route-index: 13
          match: { ipv4: { dest-ipv4-prefix: 10.1.13.0/24 } }
          nexthop: { nexthop-base: *reference }
          route-attributes: *usual
        - route-index: 14
          match: { ipv4: { dest-ipv4-prefix: 10.1.14.0/24 } }
          nexthop: { nexthop-chain: *chain }
          route-attributes: *usual
        - route-index: 15
          match: { ipv4: { dest-ipv4-prefix: 10.1.15.0/24 } }
          nexthop: { nexthop-protection: *protection }
          route-attributes: *usual
        - route-index: 16
          match: { ipv4: { dest-ipv4-prefix: 10.1.16.0/24 } }
          nexthop: { nexthop-lb: *balance }
          route-attributes: *usual
    - name: ipv6-main
      address-family: ipv6-address-family
      riftd-i2rs:nexthop:
        - nexthop-id: 1
          nexthop-base: &address6 { ipv6-address: '2001:db8::2' }
        - nexthop-id: 2
          nexthop-base:
            &gateway6 { egress-interface-ipv6-address: { outgoing-interface: eth1, ipv6-address: 'fe80::2' } }
        - nexthop-id: 3
          nexthop-base:
            &ipip6 {
              tunnel-encapsulation:
                {
                  ipv6-header:
                    {
                      src-ipv6-address: '2001:db8::1',
                      dest-ipv6-address: '2001:db8::2',
                      next-header: 41,
                      traffic-class: 40,
                      flow-label: 5,
                      hop-limit: 32,
                    },
                },
            }
        - nexthop-id: 4
          nexthop-base:
            &gre6 { tunnel-encapsulation: { gre-header: { ipv6-dest: '2001:db8::2', protocol-type: 34525 } } }
        - nexthop-id: 5
          nexthop-base:
            &nvgre6 {
              tunnel-encapsulation:
                {
                  nvgre-header:
                    {
                      src-ipv6-address: '2001:db8::1',
                      dest-ipv6-address: '2001:db8::2',
                      next-header: 47,
                      traffic-class: 40,
                      flow-label: 5,
                      hop-limit: 32,
                      virtual-subnet-id: 7,
                    },
                },
            }
        - nexthop-id: 6
          nexthop-base:
            &vxlan6 {
              tunnel-encapsulation:
                {
                  vxlan-header:
                    {
                      src-ipv6-address: '2001:db8::1',
                      dest-ipv6-address: '2001:db8::2',
                      next-header: 17,
                      traffic-class: 40,
                      flow-label: 5,
                      hop-limit: 32,
                      vxlan-identifier: 7,
                    },
                },
            }
        - nexthop-id: 7
          nexthop-base:
            &unwrap6 {
              tunnel-decapsulation:
                {
                  ipv6-decapsulation:
                    {
                      ipv6-decapsulation: ietf-i2rs-rib:ipv6-decapsulation,
                      hop-limit-action: ietf-i2rs-rib:hop-limit-no-action,
                    },
                },
            }
      route-list:
        - route-index: 1
          match: { ipv6: { src-ipv6-prefix: '2001:db8:2::/48' } }
          nexthop: { nexthop-base: *address6 }
          route-attributes: *usual
        - route-index: 2
          match:
            {
              ipv6:
                {
                  dest-src-ipv6-address:
                    { dest-ipv6-prefix: '2001:db8:1::/48', src-ipv6-prefix: '2001:db8:3::/48' },
                },
            }
          nexthop: { nexthop-base: *gateway6 }
          route-attributes: *usual
        - route-index: 3
          match: { ipv6: { dest-ipv6-prefix: '2001:db8:1:3::/64' } }
          nexthop: { nexthop-base: *ipip6 }
          route-attributes: *usual
        - route-index: 4
          match: { ipv6: { dest-ipv6-prefix: '2001:db8:1:4::/64' } }
          nexthop: { nexthop-base: *gre6 }
          route-attributes: *usual
        - route-index: 5
          match: { ipv6: { dest-ipv6-prefix: '2001:db8:1:5::/64' } }
          nexthop: { nexthop-base: *nvgre6 }
          route-attributes: *usual
        - route-index: 6
          match: { ipv6: { dest-ipv6-prefix: '2001:db8:1:6::/64' } }
          nexthop: { nexthop-base: *vxlan6 }
          route-attributes: *usual
        - route-index: 7
          match: { ipv6: { dest-ipv6-prefix: '2001:db8:1:7::/64' } }
          nexthop: { nexthop-base: *unwrap6 }
          route-attributes: *usual
    - name: labels
      address-family: mpls-address-family
      riftd-i2rs:nexthop:
        - nexthop-id: 1
          nexthop-base:
            &swap {
              tunnel-encapsulation:
                {
                  mpls-header:
                    {
                      label-operations:
                        [
                          {
                            label-oper-id: 1,
                            label-swap:
                              {
                                in-label: 101,
                                out-label: 200,
                                ttl-action: ietf-i2rs-rib:decrease-and-copy-to-next,
                              },
                          },
                        ],
                    },
                },
            }
        - nexthop-id: 2
          nexthop-base:
            &pop {
              tunnel-decapsulation:
                {
                  label-pop:
                    {
                      label-pop: ietf-i2rs-rib:label-pop,
                      ttl-action: ietf-i2rs-rib:decrease-and-copy-to-inner,
                    },
                },
            }
      route-list:
        - route-index: 1
          match: { mpls-label: 101 }
          nexthop: { nexthop-base: *swap }
          route-attributes: *usual
        - route-index: 2
          match: { mpls-label: 102 }
          nexthop: { nexthop-base: *pop }
          route-attributes: *usual
