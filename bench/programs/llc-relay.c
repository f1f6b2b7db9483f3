// llc-relay LINK: carries IS-IS frames between a link and standard input and output. There each frame, from its LLC
// header on, is one record of 1,500 bytes behind two that give its length.
#include <arpa/inet.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/socket.h>

int main(int argc, char **argv) {
  struct {
    uint16_t length;
    char frame[ETH_DATA_LEN];
  } record;
  struct sockaddr_ll all_systems = {
      AF_PACKET, htons(ETH_P_802_2), if_nametoindex(argv[argc - 1]), 0, 0, ETH_ALEN, {0x09, 0, 0x2b, 0, 0, 0x05}};
  int fd = socket(AF_PACKET, SOCK_DGRAM, 0), room = 1 << 24;
  if (bind(fd, (struct sockaddr *)&all_systems, sizeof all_systems) < 0) return perror("llc-relay"), 1;
  setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof room);
  setbuf(stdin, NULL);
  setbuf(stdout, NULL);
  for (struct pollfd ends[] = {{0, POLLIN, 0}, {fd, POLLIN, 0}}; poll(ends, 2, -1) > 0;) {
    if (ends[0].revents) {
      if (fread(&record, sizeof record, 1, stdin) != 1) break;
      // An 802.3 frame has its length where others have a type.
      all_systems.sll_protocol = record.length;
      sendto(fd, record.frame, ntohs(record.length), 0, (struct sockaddr *)&all_systems, sizeof all_systems);
    }
    if (ends[1].revents) {
      ssize_t length = recv(fd, record.frame, sizeof record.frame, 0);
      record.length = htons(length);
      if (length > 0) fwrite(&record, sizeof record, 1, stdout);
    }
  }
  return 0;
}
