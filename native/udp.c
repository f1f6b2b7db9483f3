#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <time.h>

#include "addon.h"

#define MAX_BATCH 64
#define SOCKET_BUFFER (1 << 20)
#define PRIORITY_CONTROL 7

// What precedes each payload in the buffers that are shared with src/linux/udp.ts.
typedef struct {
  uint16_t length;
  uint16_t port;
  uint8_t hop_limit;
  uint8_t unused[3];
  uint8_t source[16];
  uint8_t destination[16];
} header;

#define RECEIVE_SLOT (sizeof(header) + 65536)

typedef union {
  struct sockaddr any;
  struct sockaddr_in v4;
  struct sockaddr_in6 v6;
} endpoint;

typedef struct {
  endpoint peer;
  struct iovec payload;
  _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct in6_pktinfo)) + CMSG_SPACE(sizeof(int))];
} envelope;

static struct mmsghdr message_in(envelope *parts, uint8_t *payload, size_t size) {
  *parts = (envelope){.payload = {payload, size}};
  return (struct mmsghdr){.msg_hdr = {.msg_name = &parts->peer,
                                      .msg_namelen = sizeof parts->peer,
                                      .msg_iov = &parts->payload,
                                      .msg_iovlen = 1,
                                      .msg_control = parts->control,
                                      .msg_controllen = sizeof parts->control}};
}

static bool configure_ipv4(int fd, bytes address, int port, int hop_limit) {
  endpoint local = {.v4 = {.sin_family = AF_INET, .sin_port = htons(port)}};
  if (address.size == 4) memcpy(&local.v4.sin_addr, address.data, 4);
  return !set_option(fd, IPPROTO_IP, IP_PKTINFO, 1) && !set_option(fd, IPPROTO_IP, IP_RECVTTL, 1) &&
         !set_option(fd, IPPROTO_IP, IP_TTL, hop_limit) &&
         !set_option(fd, IPPROTO_IP, IP_MULTICAST_TTL, hop_limit) &&
         !set_option(fd, IPPROTO_IP, IP_MULTICAST_LOOP, 0) &&
         !set_option(fd, IPPROTO_IP, IP_MULTICAST_ALL, 0) &&
         !set_option(fd, IPPROTO_IP, IP_TOS, IPTOS_CLASS_CS6) && !bind(fd, &local.any, sizeof local.v4);
}

static bool configure_ipv6(int fd, bytes address, int port, int hop_limit) {
  endpoint local = {.v6 = {.sin6_family = AF_INET6, .sin6_port = htons(port)}};
  if (address.size == 16) memcpy(&local.v6.sin6_addr, address.data, 16);
  return !set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1) && !set_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) &&
         !set_option(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1) &&
         !set_option(fd, IPPROTO_IPV6, IPV6_UNICAST_HOPS, hop_limit) &&
         !set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, hop_limit) &&
         !set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0) &&
         !set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_ALL, 0) &&
         !set_option(fd, IPPROTO_IPV6, IPV6_TCLASS, IPTOS_CLASS_CS6) &&
         !bind(fd, &local.any, sizeof local.v6);
}

static bool join_groups(int fd, int link, bool ipv4, bytes groups) {
  size_t size = ipv4 ? 4 : 16;
  for (size_t at = 0; at + size <= groups.size; at += size) {
    struct ip_mreqn v4 = {.imr_ifindex = link};
    struct ipv6_mreq v6 = {.ipv6mr_interface = link};
    memcpy(ipv4 ? (void *)&v4.imr_multiaddr : (void *)&v6.ipv6mr_multiaddr, groups.data + at, size);
    if (ipv4 ? setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &v4, sizeof v4)
             : setsockopt(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &v6, sizeof v6))
      return false;
  }
  return true;
}

napi_value open_udp(napi_env env, napi_callback_info info) {
  argument args[7];
  if (!read_arguments(env, info, "iiiibib", args)) return NULL;
  bool ipv4 = args[0].integer == 4, shared = args[5].integer;
  bytes address = args[6].bytes;
  int link = args[1].integer, port = args[2].integer, hop_limit = args[3].integer;
  int fd = socket(ipv4 ? AF_INET : AF_INET6, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0) return outcome(env, fd);
  grow_buffers(fd, SOCKET_BUFFER);
  // Sockets of different links never conflict. SO_REUSEADDR also admits one that is bound to no link.
  // IP_FREEBIND is for an address that has just gone, with the news of that still on its way.
  bool ready = !set_option(fd, SOL_SOCKET, SO_BINDTOIFINDEX, link) &&
               !set_option(fd, SOL_SOCKET, SO_REUSEADDR, shared) &&
               (address.size == 0 || !set_option(fd, IPPROTO_IP, IP_FREEBIND, 1)) &&
               (ipv4 ? configure_ipv4 : configure_ipv6)(fd, address, port, hop_limit) &&
               join_groups(fd, link, ipv4, args[4].bytes);
  if (ready) set_option(fd, SOL_SOCKET, SO_PRIORITY, PRIORITY_CONTROL);
  return adopt_socket(env, fd, ready);
}

napi_value next_arrival(napi_env env, napi_callback_info info) {
  argument args[1];
  if (!read_arguments(env, info, "i", args)) return NULL;
  struct timespec time;
  bool is_waiting = recv(args[0].integer, NULL, 0, MSG_PEEK) >= 0;
  // The first such request has the kernel stamp datagrams from then on, so it is made of an empty queue too.
  bool is_stamped = ioctl(args[0].integer, SIOCGSTAMPNS, &time) == 0;
  if (!is_waiting) return integer(env, -EAGAIN);
  return integer(env, is_stamped ? time.tv_sec * INT64_C(1000000) + time.tv_nsec / 1000 : 0);
}

static header describe_received(struct mmsghdr *message) {
  header head = {.length = message->msg_len};
  const endpoint *peer = message->msg_hdr.msg_name;
  // Both families have the port in the same place.
  head.port = ntohs(peer->v4.sin_port);
  if (peer->any.sa_family == AF_INET) memcpy(head.source, &peer->v4.sin_addr, 4);
  else memcpy(head.source, &peer->v6.sin6_addr, 16);
  for (struct cmsghdr *c = CMSG_FIRSTHDR(&message->msg_hdr); c; c = CMSG_NXTHDR(&message->msg_hdr, c)) {
    bool ipv4 = c->cmsg_level == IPPROTO_IP;
    if (c->cmsg_type == (ipv4 ? IP_TTL : IPV6_HOPLIMIT)) {
      int hop_limit;
      memcpy(&hop_limit, CMSG_DATA(c), sizeof hop_limit);
      head.hop_limit = hop_limit;
    } else if (c->cmsg_type == (ipv4 ? IP_PKTINFO : IPV6_PKTINFO)) {
      size_t offset = ipv4 ? offsetof(struct in_pktinfo, ipi_addr) : offsetof(struct in6_pktinfo, ipi6_addr);
      memcpy(head.destination, CMSG_DATA(c) + offset, ipv4 ? 4 : 16);
    }
  }
  return head;
}

napi_value receive_datagrams(napi_env env, napi_callback_info info) {
  argument args[2];
  if (!read_arguments(env, info, "ib", args)) return NULL;
  bytes slots = args[1].bytes;
  envelope envelopes[MAX_BATCH];
  struct mmsghdr messages[MAX_BATCH];
  size_t room = 0;
  for (; room < MAX_BATCH && room < slots.size / RECEIVE_SLOT; room++) {
    uint8_t *payload = slots.data + room * RECEIVE_SLOT + sizeof(header);
    messages[room] = message_in(&envelopes[room], payload, UINT16_MAX);
  }
  int count = recvmmsg(args[0].integer, messages, room, 0, NULL);
  for (int i = 0; i < count; i++) {
    header head = describe_received(&messages[i]);
    memcpy(slots.data + i * RECEIVE_SLOT, &head, sizeof head);
  }
  return outcome(env, count);
}

static void set_control(struct msghdr *message, int level, int type, const void *data, size_t size) {
  struct cmsghdr *control = message->msg_control;
  *control = (struct cmsghdr){.cmsg_level = level, .cmsg_type = type, .cmsg_len = CMSG_LEN(size)};
  memcpy(CMSG_DATA(control), data, size);
  message->msg_controllen = CMSG_SPACE(size);
}

static void address_message(struct msghdr *message, const header *head, bool ipv4, int link) {
  endpoint *peer = message->msg_name;
  if (ipv4) {
    struct in_pktinfo origin = {.ipi_ifindex = link};
    memcpy(&origin.ipi_spec_dst, head->source, 4);
    set_control(message, IPPROTO_IP, IP_PKTINFO, &origin, sizeof origin);
    peer->v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(head->port)};
    memcpy(&peer->v4.sin_addr, head->destination, 4);
  } else {
    struct in6_pktinfo origin = {.ipi6_ifindex = link};
    memcpy(&origin.ipi6_addr, head->source, 16);
    set_control(message, IPPROTO_IPV6, IPV6_PKTINFO, &origin, sizeof origin);
    peer->v6 = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = htons(head->port)};
    memcpy(&peer->v6.sin6_addr, head->destination, 16);
  }
}

// A datagram that cannot be sent is dropped, and does not hold back those behind it.
static int send_batch(int fd, struct mmsghdr *messages, int count) {
  int error = 0;
  for (int done = 0; done < count;) {
    int sent = sendmmsg(fd, messages + done, count - done, 0);
    if (sent < 0) error = -errno;
    done += sent > 0 ? sent : 1;
  }
  return error;
}

napi_value send_datagrams(napi_env env, napi_callback_info info) {
  argument args[4];
  if (!read_arguments(env, info, "iiib", args)) return NULL;
  bytes records = args[3].bytes;
  envelope envelopes[MAX_BATCH];
  struct mmsghdr messages[MAX_BATCH];
  int count = 0, error = 0;
  for (size_t at = 0; at < records.size;) {
    header head;
    if (records.size - at < sizeof head) return integer(env, -EINVAL);
    memcpy(&head, records.data + at, sizeof head);
    at += sizeof head;
    if (records.size - at < head.length) return integer(env, -EINVAL);
    messages[count] = message_in(&envelopes[count], records.data + at, head.length);
    address_message(&messages[count++].msg_hdr, &head, args[1].integer == 4, args[2].integer);
    at += head.length;
    if (count < MAX_BATCH && at < records.size) continue;
    int result = send_batch(args[0].integer, messages, count);
    if (result < 0) error = result;
    count = 0;
  }
  return integer(env, error);
}
