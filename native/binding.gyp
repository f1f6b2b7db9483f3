{
  "targets": [
    {
      "target_name": "riftd",
      "sources": ["addon.c", "poller.c", "udp.c", "llc.c", "netlink.c", "service.c"],
      "defines": ["NAPI_VERSION=8", "_GNU_SOURCE"],
      "cflags": ["-std=gnu11", "-O2", "-Wall", "-Wextra", "-fvisibility=hidden"]
    }
  ]
}
