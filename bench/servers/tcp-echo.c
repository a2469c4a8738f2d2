// A TCP echo server on epoll, with nothing but the system calls.
#include "loopback.h"
#include <fcntl.h>

#define MAX_EVENTS 1024

static void echo(int fd) {
  static char bytes[65536];
  ssize_t count = recv(fd, bytes, sizeof bytes, MSG_DONTWAIT);
  if (count < 0 && errno == EAGAIN) return;
  // The send could block, but never does with one message in flight.
  if (count <= 0 || send(fd, bytes, count, MSG_NOSIGNAL) != count) close(fd);
}

int main(void) {
  end_with_parent();
  int listener = open_announced(SOCK_STREAM), poller = epoll_create1(0);
  MUST(fcntl(listener, F_SETFL, O_NONBLOCK) == 0);
  watch(poller, listener, (epoll_data_t){.fd = listener});
  for (struct epoll_event events[MAX_EVENTS];;) {
    int ready = epoll_wait(poller, events, MAX_EVENTS, -1);
    for (int i = 0; i < ready; i++) {
      if (events[i].data.fd != listener) echo(events[i].data.fd);
      else for (int fd; (fd = accept(listener, NULL, NULL)) >= 0;) watch(poller, fd, (epoll_data_t){.fd = fd});
    }
  }
}
