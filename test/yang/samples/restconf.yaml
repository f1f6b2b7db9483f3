riftd-restconf:restconf:
  listener:
    enabled: true
    address: '2001:db8::1'
    port: 8443
    vrf: mgmt
    certificate: /etc/riftd/server.pem
    private-key: /etc/riftd/server.key
    client-ca: /etc/riftd/clients.pem
