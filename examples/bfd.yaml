# BFD on its own: one session in each family to the neighbor on eth1, at 3 x 50 ms.
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-bfd-types:bfdv1
        name: bfd
        ietf-bfd:bfd:
          ietf-bfd-ip-sh:ip-sh:
            sessions:
              session:
                - { interface: eth1, dest-addr: 192.0.2.2, min-interval: 50000 }
                - { interface: eth1, dest-addr: '2001:db8::2', min-interval: 50000 }
