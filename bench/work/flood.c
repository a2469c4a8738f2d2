// For each count on standard input, sends that many 100-byte frames on loopback, as fast as it can.
#define _GNU_SOURCE
#include <linux/if_packet.h>
#include <net/if.h>
#include <stdio.h>
#include <sys/socket.h>

#define BATCH 50

int main(void) {
  unsigned char frame[100] = {[12] = 0x88, 0xb5};
  struct sockaddr_ll loopback = {.sll_family = AF_PACKET, .sll_ifindex = if_nametoindex("lo")};
  int fd = socket(AF_PACKET, SOCK_RAW, 0);
  if (fd < 0 || bind(fd, (struct sockaddr *)&loopback, sizeof loopback) < 0) return perror("socket"), 1;
  struct iovec bytes = {frame, sizeof frame};
  struct mmsghdr batch[BATCH];
  for (int i = 0; i < BATCH; i++) batch[i] = (struct mmsghdr){.msg_hdr = {.msg_iov = &bytes, .msg_iovlen = 1}};
  for (int count; scanf("%d", &count) == 1;) {
    for (int sent; count > 0; count -= sent)
      if ((sent = sendmmsg(fd, batch, count < BATCH ? count : BATCH, 0)) < 0) return perror("send"), 1;
    puts("sent");
    fflush(stdout);
  }
}
