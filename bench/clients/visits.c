// Usage: visits PORT close|reset. Counts visits, several at a time: connect, one echo, and an ending.
// With `close` the client ends its side and waits for the server's end.
#include "exchange.h"

#define AT_ONCE 32
#define MESSAGE_BYTES 64
#define SOURCE_ADDRESSES 250

static struct visit {
  struct stream stream;
  struct exchange exchange;
  enum { HANDSHAKING, ASKING, ENDING } stage;
} visits[AT_ONCE];
static int poller, port, resets;

// TIME_WAIT would use up the ports of one address within a second, so 127.0.1.* take turns.
static void bind_next_source(int fd) {
  static unsigned bound;
  struct sockaddr_in source = {AF_INET, 0, {htonl(INADDR_LOOPBACK + 256 + bound++ % SOURCE_ADDRESSES)}};
  set_option(fd, IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, 1);
  MUST(bind(fd, (void *)&source, sizeof source) == 0);
}

// Takes the visit as far as it can go, and says whether it is over.
static int advance(struct visit *visit) {
  struct stream *stream = &visit->stream;
  if (visit->stage == HANDSHAKING) {
    if (!stream_handshake(stream)) return 0;
    ask(stream, &visit->exchange, MESSAGE_BYTES);
    visit->stage = ASKING;
    return 0;
  }
  if (visit->stage == ASKING) {
    if (!answered(stream, &visit->exchange)) return 0;
    if (resets) MUST(setsockopt(stream->fd, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger)) == 0);
    else stream_end(stream);
    visit->stage = ENDING;
    return resets;
  }
  unsigned char extra;
  int count = stream_read(stream, &extra, 1);
  CHECK(count <= 0, "The server sent more than it was sent.");
  return count == 0;
}

static void begin(struct visit *visit) {
  int fd = new_tcp_socket();
  if (!resets) bind_next_source(fd);
  stream_connect(&visit->stream, fd, port);
  watch(poller, fd, (epoll_data_t){.ptr = visit});
  visit->stage = HANDSHAKING;
  advance(visit);
}

static double run_until(double deadline) {
  struct epoll_event events[AT_ONCE];
  long finished = 0;
  for (int i = 0; i < AT_ONCE; i++) begin(&visits[i]);
  for (int under_way = AT_ONCE, ready; under_way > 0;) {
    SPIN_UNTIL((ready = epoll_wait(poller, events, AT_ONCE, 0)) > 0);
    int go_on = now() < deadline;
    for (int i = 0; i < ready; i++) {
      struct visit *visit = events[i].data.ptr;
      if (!advance(visit)) continue;
      stream_close(&visit->stream);
      finished++;
      if (go_on) begin(visit);
      else under_way--;
    }
  }
  return finished;
}

int main(int count, char **arguments) {
  CHECK(count == 3, "Usage: visits PORT close|reset");
  port = atoi(arguments[1]);
  resets = !strcmp(arguments[2], "reset");
  CHECK(resets || !strcmp(arguments[2], "close"), "A visit ends in close or reset.");
  start_client();
  poller = epoll_create1(0);
  take_turns(run_until);
}
