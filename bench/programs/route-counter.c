// route-counter COUNT: waits until the kernel has announced that many new routes in 32.0.0.0/3. It prints, in
// milliseconds, when the first route of any kind came, and the first and the last of those. It looks every
// millisecond, because waking for each route would take a core from the daemon.
#include <linux/rtnetlink.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 120 };

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static int counts(struct nlmsghdr *message) {
  int size = RTM_PAYLOAD(message);
  for (struct rtattr *each = RTM_RTA(NLMSG_DATA(message)); RTA_OK(each, size); each = RTA_NEXT(each, size))
    if (each->rta_type == RTA_DST) return message->nlmsg_type == RTM_NEWROUTE && *(unsigned char *)RTA_DATA(each) >> 5 == 1;
  return 0;
}

int main(int argc, char **argv) {
  static struct nlmsghdr message[512];
  struct sockaddr_nl events = {AF_NETLINK, 0, 0, RTMGRP_IPV4_ROUTE};
  int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE), room = 1 << 28;
  if (bind(fd, (struct sockaddr *)&events, sizeof events) < 0) return perror("bind"), 1;
  if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof room) < 0) setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
  alarm(PATIENCE_SECONDS);
  puts("\"listening\"");
  fflush(stdout);
  double any = 0, first = 0;
  for (int left = atoi(argv[argc - 1]); left > 0;) {
    if (recv(fd, message, sizeof message, MSG_DONTWAIT) < 0) {
      if (errno != EAGAIN) return perror("route events"), 1;
      usleep(1000);
      continue;
    }
    if (!any) any = milliseconds();
    if (!counts(message)) continue;
    if (!first) first = milliseconds();
    left--;
  }
  printf("{\"any\": %f, \"first\": %f, \"last\": %f}\n", any, first, milliseconds());
  return 0;
}
