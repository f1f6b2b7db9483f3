# A leaf with RIP routers behind it. They get the fabric's default route, and the fabric gets their prefixes.
# A second leaf with the same file can serve the same routers: domain tags keep routes from coming back.
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rift:rift
        name: rift
        ietf-rift:rift:
          - name: rift
            global:
              node-capabilities: { hierarchy-indications: leaf-only }
            riftd:interface-pattern: [{ pattern: 'spine*' }]
            riftd:redistribute: [{ source: ripv2 }, { source: ripng }]
      - type: ietf-rip:ripv2
        name: edge
        ietf-rip:rip:
          redistribute: { riftd-rip:rift: {} }
          interfaces:
            interface: [{ interface: legacy }]
      - type: ietf-rip:ripng
        name: edge
        ietf-rip:rip:
          redistribute: { riftd-rip:rift: {} }
          interfaces:
            interface: [{ interface: legacy }]
