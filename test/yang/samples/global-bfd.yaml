# In rift.yaml, every interface overrides or turns off these settings.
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
