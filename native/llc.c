#include <arpa/inet.h>
#include <net/ethernet.h>
#include <netpacket/packet.h>
#include <string.h>
#include <sys/socket.h>

#include "addon.h"

#define SOCKET_BUFFER (4 << 20)
#define PRIORITY_CONTROL 7

// In the buffers that are shared with src/linux/llc.ts, the peer's MAC address precedes the payload.

static struct sockaddr_ll endpoint(int link, int protocol) {
  return (struct sockaddr_ll){
      .sll_family = AF_PACKET, .sll_protocol = htons(protocol), .sll_ifindex = link, .sll_halen = ETH_ALEN};
}

static bool join_groups(int fd, int link, bytes groups) {
  for (size_t at = 0; at + ETH_ALEN <= groups.size; at += ETH_ALEN) {
    struct packet_mreq request = {.mr_ifindex = link, .mr_type = PACKET_MR_MULTICAST, .mr_alen = ETH_ALEN};
    memcpy(request.mr_address, groups.data + at, ETH_ALEN);
    if (setsockopt(fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &request, sizeof request)) return false;
  }
  return true;
}

napi_value open_frames(napi_env env, napi_callback_info info) {
  argument args[3];
  if (!read_arguments(env, info, "iib", args)) return NULL;
  // Without a protocol it receives nothing until it is bound to its link.
  int fd = socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0) return outcome(env, fd);
  grow_buffers(fd, SOCKET_BUFFER);
  set_option(fd, SOL_SOCKET, SO_PRIORITY, PRIORITY_CONTROL);
  struct sockaddr_ll local = endpoint(args[0].integer, args[1].integer);
  bool ready = !bind(fd, (struct sockaddr *)&local, sizeof local) && join_groups(fd, args[0].integer, args[2].bytes);
  return adopt_socket(env, fd, ready);
}

napi_value receive_frame(napi_env env, napi_callback_info info) {
  argument args[3];
  if (!read_arguments(env, info, "ibi", args)) return NULL;
  bytes slot = args[1].bytes;
  if (slot.size < ETH_ALEN) return integer(env, -EINVAL);
  struct sockaddr_ll peer;
  socklen_t peer_size = sizeof peer;
  ssize_t size =
      recvfrom(args[0].integer, slot.data + ETH_ALEN, slot.size - ETH_ALEN, 0, (struct sockaddr *)&peer, &peer_size);
  if (size < 0) return outcome(env, size);
  memcpy(slot.data, peer.sll_addr, ETH_ALEN);
  // A frame of a VLAN counts as another host's, and a socket also hears those of the devices on top of its link.
  bool is_ours = peer.sll_pkttype != PACKET_OTHERHOST && peer.sll_ifindex == args[2].integer;
  return integer(env, is_ours ? size : 0);
}

napi_value send_frame(napi_env env, napi_callback_info info) {
  argument args[4];
  if (!read_arguments(env, info, "iiib", args)) return NULL;
  bytes record = args[3].bytes;
  if (record.size < ETH_ALEN) return integer(env, -EINVAL);
  struct sockaddr_ll peer = endpoint(args[1].integer, args[2].integer);
  memcpy(peer.sll_addr, record.data, ETH_ALEN);
  return outcome(env, sendto(args[0].integer, record.data + ETH_ALEN, record.size - ETH_ALEN, 0,
                             (struct sockaddr *)&peer, sizeof peer));
}
