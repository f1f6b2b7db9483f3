// route-loop COUNT [NEXTHOP]: adds /24 routes from 32.0.0.0 on, a thousand to a write, through a nexthop object or
// else as blackholes.
#include <arpa/inet.h>
#include <linux/rtnetlink.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum { BATCH = 1000 };

struct word {
  struct rtattr header;
  uint32_t value;
};

struct request {
  struct nlmsghdr header;
  struct rtmsg route;
  struct word destination, target;
};

static struct word word(unsigned short type, uint32_t value) {
  return (struct word){{sizeof(struct word), type}, value};
}

int main(int argc, char **argv) {
  static struct request batch[BATCH];
  int count = atoi(argv[1]), nexthop = argc > 2 ? atoi(argv[2]) : 0;
  int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE);
  for (int next = 0; next < count;) {
    int size = 0;
    for (; size < BATCH && next < count; size++, next++) {
      batch[size] = (struct request){
          {sizeof(struct request), RTM_NEWROUTE, NLM_F_REQUEST | NLM_F_CREATE | NLM_F_EXCL, next, 0},
          {AF_INET, 24, 0, 0, RT_TABLE_MAIN, RTPROT_BOOT, RT_SCOPE_UNIVERSE, nexthop ? RTN_UNICAST : RTN_BLACKHOLE, 0},
          word(RTA_DST, htonl((32u << 24) + (next << 8))),
          nexthop ? word(RTA_NH_ID, nexthop) : word(RTA_PRIORITY, 0),
      };
    }
    struct {
      struct nlmsghdr header;
      int error;
    } refusal;
    if (send(fd, batch, size * sizeof *batch, 0) < 0) return perror("send"), 1;
    if (recv(fd, &refusal, sizeof refusal, MSG_DONTWAIT) > 0) return fprintf(stderr, "%s\n", strerror(-refusal.error)), 1;
  }
  return 0;
}
