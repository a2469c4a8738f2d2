// Usage: datagrams PORT equal|mixed|offload. Keeps a window of numbered datagrams in flight, and counts echoes.
// `equal` sends 64 bytes each, `mixed` 32 to 128, and `offload` a burst of 64 bytes each as one packet.
#include "turns.h"
#include <netinet/udp.h>

#define BURST 64
// Fits in the kernel's default receive buffer.
#define WINDOW (2 * BURST)
#define EQUAL_BYTES 64
#define MAX_BYTES 128
#define LOST_AFTER_SECONDS 0.02

static int fd, mixed, offload;
// Loopback keeps order, so every datagram before the latest echo is answered or lost.
static uint64_t sent, settled;

static int size_of(uint64_t number) { return mixed ? 32 + number * 37 % 97 : EQUAL_BYTES; }

static void send_datagrams(int count) {
  static unsigned char bytes[BURST * MAX_BYTES];
  static struct iovec parts[BURST];
  static struct mmsghdr messages[BURST];
  unsigned char *end = bytes;
  for (int i = 0; i < count; i++, sent++) {
    parts[i] = (struct iovec){end, size_of(sent)};
    messages[i].msg_hdr = (struct msghdr){.msg_iov = &parts[i], .msg_iovlen = 1};
    end = mempcpy(mempcpy(end, &sent, sizeof sent), message_number(sent), size_of(sent) - sizeof sent);
  }
  if (offload) MUST(send(fd, bytes, end - bytes, 0) == end - bytes);
  else MUST(sendmmsg(fd, messages, count, 0) == count);
}

static void check_echo(const unsigned char *echo, int length) {
  uint64_t number;
  memcpy(&number, echo, sizeof number);
  CHECK(number >= settled && number < sent, "The server echoed a datagram twice, out of order or misnumbered.");
  CHECK(length == size_of(number), "The server echoed a wrong length.");
  CHECK(!memcmp(echo + sizeof number, message_number(number), length - sizeof number), "The server echoed a wrong byte.");
  settled = number + 1;
}

// Gives the number of echoes, or 0 if none came in time.
static int receive_echoes(void) {
  static unsigned char bytes[BURST][WINDOW * EQUAL_BYTES + 64];
  static struct iovec parts[BURST];
  static struct mmsghdr messages[BURST];
  for (int i = 0; i < BURST && !parts[i].iov_base; i++) {
    parts[i] = (struct iovec){bytes[i], sizeof bytes[i]};
    messages[i].msg_hdr = (struct msghdr){.msg_iov = &parts[i], .msg_iovlen = 1};
  }
  int count, echoes = 0;
  double give_up = now() + LOST_AFTER_SECONDS;
  SPIN_UNTIL((count = recvmmsg(fd, messages, BURST, MSG_DONTWAIT, NULL)) > 0 || errno != EAGAIN || now() > give_up);
  MUST(count > 0 || errno == EAGAIN);
  for (int i = 0; i < count; i++) {
    int at = 0, left = messages[i].msg_len;
    // With offload, one message holds a run of datagrams.
    for (; offload && left > EQUAL_BYTES; at += EQUAL_BYTES, left -= EQUAL_BYTES, echoes++)
      check_echo(bytes[i] + at, EQUAL_BYTES);
    check_echo(bytes[i] + at, left);
    echoes++;
  }
  return echoes;
}

static double run_until(double deadline) {
  long total = 0;
  do {
    while (sent - settled + BURST <= WINDOW && now() < deadline) send_datagrams(BURST);
    int echoes = receive_echoes();
    // The rest of the window may be lost. The echo of a later datagram settles it.
    if (echoes == 0) send_datagrams(1);
    total += echoes;
  } while (settled < sent || now() < deadline);
  return total;
}

int main(int count, char **arguments) {
  CHECK(count == 3, "Usage: datagrams PORT equal|mixed|offload");
  mixed = !strcmp(arguments[2], "mixed");
  offload = !strcmp(arguments[2], "offload");
  CHECK(mixed || offload || !strcmp(arguments[2], "equal"), "The datagrams are equal, mixed or offload.");
  start_client();
  struct sockaddr_in address = loopback(atoi(arguments[1]));
  MUST(connect(fd = socket(AF_INET, SOCK_DGRAM, 0), (void *)&address, sizeof address) == 0);
  if (offload) {
    set_option(fd, SOL_UDP, UDP_SEGMENT, EQUAL_BYTES);
    set_option(fd, SOL_UDP, UDP_GRO, 1);
  }
  take_turns(run_until);
}
