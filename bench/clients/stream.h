// A non-blocking connection: TCP, or TLS when compiled with WITH_TLS.
#pragma once
#include "turns.h"
#include <poll.h>
#ifdef WITH_TLS
#include <openssl/err.h>
#include <openssl/ssl.h>
#endif

#define NOTHING_YET (-1)

struct stream {
  int fd;
  struct ssl_st *tls;
};

static inline void wait_for(struct stream *stream, short events) {
  struct pollfd wanted = {stream->fd, events};
  SPIN_UNTIL(poll(&wanted, 1, 0) > 0);
}

#ifdef WITH_TLS

static inline void stream_start(struct stream *stream, int fd) {
  static SSL_CTX *context;
  if (!context) {
    // The chain is not verified, to keep the client cheap. No session is offered for resuming.
    MUST(context = SSL_CTX_new(TLS_client_method()));
    MUST(SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION));
    // A slower group would hide all other costs of a handshake.
    MUST(SSL_CTX_set1_groups_list(context, "X25519:P-256"));
    SSL_CTX_set_read_ahead(context, 1);
  }
  *stream = (struct stream){fd, SSL_new(context)};
  MUST(stream->tls && SSL_set_fd(stream->tls, fd));
  SSL_set_connect_state(stream->tls);
}

static inline int tls_outcome(struct stream *stream, int result) {
  if (result > 0) return result;
  int error = SSL_get_error(stream->tls, result);
  if (error == SSL_ERROR_ZERO_RETURN) return 0;
  ERR_print_errors_fp(stderr);
  MUST(error == SSL_ERROR_WANT_READ || error == SSL_ERROR_WANT_WRITE);
  return NOTHING_YET;
}

static inline int stream_handshake(struct stream *stream) {
  int outcome = tls_outcome(stream, SSL_do_handshake(stream->tls));
  CHECK(outcome != 0, "The server ended the connection in the handshake.");
  return outcome > 0;
}

static inline int stream_read(struct stream *stream, unsigned char *into, int room) {
  int total = 0, count;
  // epoll knows nothing of the records that OpenSSL has read ahead.
  do count = tls_outcome(stream, SSL_read(stream->tls, into + total, room - total));
  while (count > 0 && (total += count) < room && SSL_has_pending(stream->tls));
  return total > 0 ? total : count;
}

static inline int stream_write_some(struct stream *stream, const void *bytes, int length) {
  return tls_outcome(stream, SSL_write(stream->tls, bytes, length));
}

static inline void stream_end(struct stream *stream) { MUST(SSL_shutdown(stream->tls) >= 0); }

static inline void stream_close(struct stream *stream) {
  SSL_free(stream->tls);
  close(stream->fd);
}

#else

static inline void stream_start(struct stream *stream, int fd) { stream->fd = fd; }

static inline int stream_handshake(struct stream *stream) { return 1; }

static inline int stream_read(struct stream *stream, unsigned char *into, int room) {
  int count = recv(stream->fd, into, room, 0);
  MUST(count >= 0 || errno == EAGAIN);
  return count;
}

static inline int stream_write_some(struct stream *stream, const void *bytes, int length) {
  int count = send(stream->fd, bytes, length, MSG_NOSIGNAL);
  MUST(count >= 0 || errno == EAGAIN);
  return count;
}

static inline void stream_end(struct stream *stream) { MUST(shutdown(stream->fd, SHUT_WR) == 0); }

static inline void stream_close(struct stream *stream) { close(stream->fd); }

#endif

static inline int new_tcp_socket(void) {
  int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
  MUST(fd >= 0);
  set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
  return fd;
}

static inline void stream_connect(struct stream *stream, int fd, int port) {
  struct sockaddr_in address = loopback(port);
  MUST(connect(fd, (void *)&address, sizeof address) == 0 || errno == EINPROGRESS);
  stream_start(stream, fd);
}

// Connects, and waits for the handshake.
static inline void stream_open(struct stream *stream, int port) {
  stream_connect(stream, new_tcp_socket(), port);
  wait_for(stream, POLLOUT);
  while (!stream_handshake(stream)) wait_for(stream, POLLIN);
}

static inline void stream_write(struct stream *stream, const unsigned char *bytes, int length) {
  for (int sent = 0; sent < length;) {
    int count = stream_write_some(stream, bytes + sent, length - sent);
    CHECK(count != 0, "The server ended the connection early.");
    if (count == NOTHING_YET) wait_for(stream, POLLOUT);
    else sent += count;
  }
}
