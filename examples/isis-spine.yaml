# A spine above the leaves of isis-border.yaml. A leaf learns only the default route and this fabric-prefix, so the
# prefix must cover the fabric's hosts. A border that loses its spines loses the prefix, and withdraws it from IS-IS.
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rift:rift
        name: rift
        ietf-rift:rift:
          - name: rift
            global:
              system-id: '0000.0000.0000.0002'
              configured-level: 1
              fabric-prefix: 10.1.0.0/16
            riftd:interface-pattern: [{ pattern: 'leaf*' }, { pattern: 'border*' }]
