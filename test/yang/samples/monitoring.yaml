riftd-monitoring:metrics:
  listener:
    enabled: true
    address: '2001:db8::1'
    port: 9000
    vrf: mgmt
