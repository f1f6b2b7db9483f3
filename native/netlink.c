#include <arpa/inet.h>
#include <linux/ethtool.h>
#include <linux/filter.h>
#include <linux/netlink.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include "addon.h"

#define SOCKET_BUFFER (4 << 20)
// The kernel puts no more than this in one datagram of a dump.
#define LARGEST_DATAGRAM 32768

napi_value open_netlink(napi_env env, napi_callback_info info) {
  argument args[2];
  if (!read_arguments(env, info, "ib", args)) return NULL;
  bytes groups = args[1].bytes;
  int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, args[0].integer);
  if (fd < 0) return outcome(env, fd);
  grow_buffers(fd, SOCKET_BUFFER);
  struct sockaddr_nl local = {.nl_family = AF_NETLINK};
  bool ready = !bind(fd, (struct sockaddr *)&local, sizeof local) &&
               !set_option(fd, SOL_NETLINK, NETLINK_CAP_ACK, 1) &&
               !set_option(fd, SOL_NETLINK, NETLINK_EXT_ACK, 1) &&
               !set_option(fd, SOL_NETLINK, NETLINK_GET_STRICT_CHK, 1);
  for (size_t i = 0; ready && i < groups.size; i++) {
    ready = !set_option(fd, SOL_NETLINK, NETLINK_ADD_MEMBERSHIP, groups.data[i]);
  }
  return adopt_socket(env, fd, ready);
}

napi_value netlink_port(napi_env env, napi_callback_info info) {
  argument args[1];
  if (!read_arguments(env, info, "i", args)) return NULL;
  struct sockaddr_nl local;
  socklen_t size = sizeof local;
  if (getsockname(args[0].integer, (struct sockaddr *)&local, &size) < 0) return outcome(env, -1);
  return integer(env, local.nl_pid);
}

napi_value ignore_port(napi_env env, napi_callback_info info) {
  argument args[2];
  if (!read_arguments(env, info, "ii", args)) return NULL;
  struct sock_filter steps[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct nlmsghdr, nlmsg_pid)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htonl(args[1].integer), 0, 1),
      BPF_STMT(BPF_RET | BPF_K, 0),
      BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
  };
  struct sock_fprog filter = {sizeof steps / sizeof *steps, steps};
  return outcome(env, setsockopt(args[0].integer, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter));
}

napi_value receive_buffer_size(napi_env env, napi_callback_info info) {
  argument args[1];
  if (!read_arguments(env, info, "i", args)) return NULL;
  int value;
  socklen_t size = sizeof value;
  return outcome(env, getsockopt(args[0].integer, SOL_SOCKET, SO_RCVBUF, &value, &size) < 0 ? -1 : value);
}

napi_value read_netlink(napi_env env, napi_callback_info info) {
  argument args[2];
  if (!read_arguments(env, info, "ib", args)) return NULL;
  bytes buffer = args[1].bytes;
  size_t used = 0;
  while (used + LARGEST_DATAGRAM <= buffer.size) {
    struct sockaddr_nl sender;
    socklen_t sender_size = sizeof sender;
    size_t room = buffer.size - used;
    ssize_t size = recvfrom(args[0].integer, buffer.data + used, room, MSG_TRUNC, (struct sockaddr *)&sender,
                            &sender_size);
    if (size < 0 && errno == EAGAIN) break;
    if (size < 0) return outcome(env, size);
    if (NLMSG_ALIGN((size_t)size) > room) return integer(env, -ENOBUFS);
    if (sender.nl_pid == 0) used += NLMSG_ALIGN(size);
  }
  return integer(env, used);
}

napi_value write_netlink(napi_env env, napi_callback_info info) {
  argument args[2];
  if (!read_arguments(env, info, "ib", args)) return NULL;
  return outcome(env, send(args[0].integer, args[1].bytes.data, args[1].bytes.size, 0));
}

napi_value link_speed(napi_env env, napi_callback_info info) {
  argument args[2];
  if (!read_arguments(env, info, "ii", args)) return NULL;
  struct ethtool_cmd settings = {.cmd = ETHTOOL_GSET};
  struct ifreq request = {.ifr_ifindex = args[1].integer};
  if (ioctl(args[0].integer, SIOCGIFNAME, &request) < 0) return outcome(env, -1);
  request.ifr_data = (void *)&settings;
  if (ioctl(args[0].integer, SIOCETHTOOL, &request) < 0) return outcome(env, -1);
  uint32_t speed = ethtool_cmd_speed(&settings);
  return integer(env, speed == (uint32_t)SPEED_UNKNOWN ? 0 : speed);
}
