// Sockets on 127.0.0.1, for the C servers and the load clients.
#pragma once
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/prctl.h>
#include <unistd.h>

#define MUST(condition) ((condition) ? (void)0 : (perror(#condition), exit(1)))

static inline void end_with_parent(void) { MUST(prctl(PR_SET_PDEATHSIG, SIGKILL) == 0); }

static inline struct sockaddr_in loopback(int port) {
  return (struct sockaddr_in){AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
}

static inline void set_option(int fd, int level, int name, int value) {
  MUST(setsockopt(fd, level, name, &value, sizeof value) == 0);
}

static inline void watch(int poller, int fd, epoll_data_t data) {
  MUST(epoll_ctl(poller, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN, data}) == 0);
}

// Binds a free port, listens if it is a stream, and prints the port.
static inline int open_announced(int type) {
  struct sockaddr_in address = loopback(0);
  socklen_t size = sizeof address;
  int fd = socket(AF_INET, type, 0);
  MUST(bind(fd, (void *)&address, size) == 0 && getsockname(fd, (void *)&address, &size) == 0);
  if (type == SOCK_STREAM) {
    // Connections inherit it.
    set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
    MUST(listen(fd, SOMAXCONN) == 0);
  }
  printf("port %d\n", ntohs(address.sin_port));
  fflush(stdout);
  return fd;
}
