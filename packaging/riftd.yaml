# The configuration of riftd.service. As installed, riftd speaks on no interface and installs no route.
#
# To start RIFT, remove the "# " from the lines at the end, name the fabric's ports, and run:
#
#   riftd --config /etc/riftd/riftd.yaml --check
#   systemctl reload riftd
#
# /usr/share/doc/riftd has more examples, and every setting in docs/configuration.md.
ietf-routing:routing:
  control-plane-protocols:
    control-plane-protocol:
      - type: static
        name: static
#       - type: ietf-rift:rift
#         name: rift
#         ietf-rift:rift:
#           - name: rift
#             riftd:interface-pattern:
#               - pattern: swp*
#             # Only on the top switches. The others find their level.
#             # global:
#             #   node-capabilities:
#             #     hierarchy-indications: top-of-fabric
