# Beyond rift.yaml: global BFD settings that no interface overrides, and a choice of key chains.
ietf-key-chain:key-chains:
  key-chain:
    - { name: a, key: [{ key-id: 1, crypto-algorithm: sha-1, key-string: { keystring: hush-a } }] }
    - { name: b, key: [{ key-id: 2, crypto-algorithm: sha-1, key-string: { keystring: hush-b } }] }
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rift:rift
        name: rift
        ietf-rift:rift:
          - name: rift
            global:
              riftd:bfd:
                { enabled: true, transmit-interval: 100, receive-interval: 110, multiplier: 4, strict: true }
            interfaces: [{ name: eth1 }]
      - type: ietf-bfd-types:bfdv1
        name: bfd
        ietf-bfd:bfd:
          ietf-bfd-ip-sh:ip-sh:
            interfaces: [{ interface: eth1, authentication: { key-chain: a } }]
            sessions:
              session: [{ interface: eth2, dest-addr: 192.0.2.1, authentication: { key-chain: b } }]
