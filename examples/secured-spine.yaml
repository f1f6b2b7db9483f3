# A spine with keys and BFD. Put in secrets of your own, and let only root read the file.
ietf-key-chain:key-chains:
  key-chain:
    # Key 2 takes over at the new year. Key 1 is accepted for a day longer.
    - name: fabric
      key:
        - key-id: 1
          crypto-algorithm: hmac-sha-256
          key-string:
            keystring: 'replace this secret'
          lifetime:
            accept-lifetime:
              end-date-time: 2028-01-02T00:00:00Z
        - key-id: 2
          crypto-algorithm: hmac-sha-256
          key-string:
            keystring: 'replace this one too'
          lifetime:
            send-lifetime:
              start-date-time: 2028-01-01T00:00:00Z

ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: ietf-rift:rift
        name: rift
        ietf-rift:rift:
          - name: rift
            global:
              riftd:node-name: spine1
              # No transit traffic for the first minute.
              overload:
                overload: true
                on-startup-timeout: 60
              tie-security:
                - security-type: private
                  key-chain: fabric
              riftd:bfd:
                enabled: true
                transmit-interval: 50
                receive-interval: 50
            riftd:interface-pattern:
              - pattern: swp*
                security:
                  key-chain: fabric
            # A port with settings of its own. Without riftd:inherit it would have no key.
            # interfaces:
            #   - { name: swp49, riftd:inherit: true, cost: 10 }
