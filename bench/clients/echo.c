// Usage: echo PORT CONNECTIONS BYTES. Keeps one message in flight on each connection, and counts echoes.
#include "exchange.h"

#define MAX_CONNECTIONS 10000

static struct connection {
  struct stream stream;
  struct exchange exchange;
} connections[MAX_CONNECTIONS];
static struct epoll_event events[MAX_CONNECTIONS];
static int poller, connection_count, size;

static double run_until(double deadline) {
  long echoes = 0;
  for (int i = 0; i < connection_count; i++) ask(&connections[i].stream, &connections[i].exchange, size);
  for (int in_flight = connection_count, ready; in_flight > 0;) {
    SPIN_UNTIL((ready = epoll_wait(poller, events, connection_count, 0)) > 0);
    int go_on = now() < deadline;
    for (int i = 0; i < ready; i++) {
      struct connection *connection = events[i].data.ptr;
      if (!answered(&connection->stream, &connection->exchange)) continue;
      echoes++;
      if (go_on) ask(&connection->stream, &connection->exchange, size);
      else in_flight--;
    }
  }
  return echoes;
}

int main(int count, char **arguments) {
  CHECK(count == 4, "Usage: echo PORT CONNECTIONS BYTES");
  connection_count = atoi(arguments[2]);
  size = atoi(arguments[3]);
  CHECK(connection_count > 0 && connection_count <= MAX_CONNECTIONS, "CONNECTIONS is out of range.");
  CHECK(size > 0 && size <= MAX_MESSAGE, "BYTES is out of range.");
  start_client();
  poller = epoll_create1(0);
  for (struct connection *each = connections; each < connections + connection_count; each++) {
    stream_open(&each->stream, atoi(arguments[1]));
    // An echo shows that the server has accepted, so no backlog overflows.
    ask(&each->stream, &each->exchange, size);
    while (!answered(&each->stream, &each->exchange)) wait_for(&each->stream, POLLIN);
    watch(poller, each->stream.fd, (epoll_data_t){.ptr = each});
  }
  take_turns(run_until);
}
