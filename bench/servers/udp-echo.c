// Usage: udp-echo [offload]. A UDP echo server on recvmmsg and sendmmsg.
// With `offload`, a run of datagrams comes in and goes back as one packet.
#include "loopback.h"
#include <netinet/udp.h>
#include <stdint.h>

#define BATCH 64

static unsigned char bytes[BATCH][16384 + 64];
static struct iovec parts[BATCH];
static struct sockaddr_in senders[BATCH];
static struct mmsghdr messages[BATCH];
static _Alignas(struct cmsghdr) char controls[BATCH][CMSG_SPACE(sizeof(int))];

static void make_room(int i, int offload) {
  parts[i] = (struct iovec){bytes[i], sizeof bytes[i]};
  messages[i].msg_hdr =
      (struct msghdr){&senders[i], sizeof senders[i], &parts[i], 1, controls[i], offload ? sizeof controls[i] : 0};
}

// Turns the note of the size that a run was joined at into the order to cut it at that size.
static void cut_as_joined(struct msghdr *message) {
  struct cmsghdr *control = CMSG_FIRSTHDR(message);
  if (!control) return;
  int joined;
  memcpy(&joined, CMSG_DATA(control), sizeof joined);
  uint16_t size = joined;
  *control = (struct cmsghdr){CMSG_LEN(sizeof size), SOL_UDP, UDP_SEGMENT};
  memcpy(CMSG_DATA(control), &size, sizeof size);
}

int main(int count, char **arguments) {
  end_with_parent();
  int offload = count > 1 && !strcmp(arguments[1], "offload"), fd = open_announced(SOCK_DGRAM);
  if (offload) set_option(fd, SOL_UDP, UDP_GRO, 1);
  for (int used = BATCH;;) {
    for (int i = 0; i < used; i++) make_room(i, offload);
    MUST((used = recvmmsg(fd, messages, BATCH, MSG_WAITFORONE, NULL)) > 0);
    for (int i = 0; i < used; i++) {
      parts[i].iov_len = messages[i].msg_len;
      cut_as_joined(&messages[i].msg_hdr);
    }
    MUST(sendmmsg(fd, messages, used, 0) == used);
  }
}
