// The system calls that make and set up sockets and devices.
#include "binding.h"
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/if_tun.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

_Static_assert(SOL_SOCKET == 1 && SO_RCVBUF == 8 && SO_PEERCRED == 17 && SOCK_STREAM == 1 && FIONREAD == 0x541b,
               "this architecture numbers its socket constants differently from what the TypeScript assumes");

#define FLAGS (SOCK_NONBLOCK | SOCK_CLOEXEC)
#define MAX_OPTION_BYTES 4096

static int socket_from_arguments(Call *call, int *pair) {
  int domain = int_argument(call, 0, 0, UINT16_MAX);
  int type = int_argument(call, 1, 1, 15);
  int protocol = int_argument(call, 2, 0, INT32_MAX);
  if (call->failed) return -EINVAL;
  return or_errno(pair ? socketpair(domain, type | FLAGS, protocol, pair) : socket(domain, type | FLAGS, protocol));
}

int64_t call_socket(Call *call) { return track(call->state, socket_from_arguments(call, NULL)); }

int64_t call_socketpair(Call *call) {
  int *pair = (int *)array_argument(call, 3, napi_int32_array, 2 * sizeof(int), 2 * sizeof(int)).data;
  int result = socket_from_arguments(call, pair);
  if (result < 0) return result;
  // Track the higher number first. Once the table has grown to hold it, tracking the other cannot fail.
  int high = pair[1] > pair[0];
  result = track(call->state, pair[high]);
  if (result < 0) close(pair[!high]);
  return result < 0 ? result : track(call->state, pair[!high]);
}

int64_t call_open_tun(Call *call) {
  return track(call->state, or_errno(open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC)));
}

#define TAKES_ADDRESS(name)                                                                     \
  int64_t call_##name(Call *call) {                                                             \
    int fd = fd_argument(call, 0);                                                              \
    Bytes address = bytes_argument(call, 1, sizeof(sa_family_t), sizeof(struct sockaddr_storage)); \
    int result = 0;                                                                             \
    if (!call->failed) WITHOUT_BLOCKING(result, fd, name(fd, (struct sockaddr *)address.data, address.length)); \
    return result;                                                                              \
  }

#define GIVES_ADDRESS(name)                                                                      \
  int64_t call_##name(Call *call) {                                                              \
    int fd = fd_argument(call, 0);                                                               \
    socklen_t length = sizeof(struct sockaddr_storage);                                          \
    Bytes address = bytes_argument(call, 1, length, SIZE_MAX);                                   \
    if (call->failed) return 0;                                                                  \
    return name(fd, (struct sockaddr *)address.data, &length) < 0 ? -errno : (int64_t)length;    \
  }

TAKES_ADDRESS(bind)
TAKES_ADDRESS(connect)
GIVES_ADDRESS(getsockname)
GIVES_ADDRESS(getpeername)

int64_t call_listen(Call *call) {
  int fd = fd_argument(call, 0);
  int backlog = int_argument(call, 1, 0, INT32_MAX);
  return call->failed ? 0 : or_errno(listen(fd, backlog));
}

int64_t call_accept(Call *call) {
  int fd = fd_argument(call, 0), client;
  if (call->failed) return 0;
  // accept4() allocates a socket even if no client is waiting, so it is cheaper to poll first.
  if (poll(&(struct pollfd){fd, POLLIN, 0}, 1, 0) == 0) return -EAGAIN;
  WITHOUT_BLOCKING(client, fd, accept4(fd, NULL, NULL, FLAGS));
  return track(call->state, client);
}

int64_t call_shutdown(Call *call) {
  int fd = fd_argument(call, 0);
  return call->failed ? 0 : or_errno(shutdown(fd, SHUT_WR));
}

int64_t call_getsockopt(Call *call) {
  int fd = fd_argument(call, 0);
  int level = int_argument(call, 1, 0, INT32_MAX);
  int name = int_argument(call, 2, 0, INT32_MAX);
  Bytes out = bytes_argument(call, 3, 1, MAX_OPTION_BYTES);
  if (call->failed) return 0;
  // The kernel gets a larger, zeroed buffer instead of the caller's. SO_GET_FILTER takes the length for a
  // number of instructions, not bytes, and some options read pointers from the buffer.
  struct sock_filter value[MAX_OPTION_BYTES];
  socklen_t length = out.length;
  memset(value, 0, length);
  if (getsockopt(fd, level, name, value, &length) < 0) return -errno;
  if (length > out.length) length = out.length;
  memcpy(out.data, value, length);
  return length;
}

int64_t call_setsockopt(Call *call) {
  int fd = fd_argument(call, 0);
  int level = int_argument(call, 1, 0, INT32_MAX);
  int name = int_argument(call, 2, 0, INT32_MAX);
  Bytes value = bytes_argument(call, 3, 0, MAX_OPTION_BYTES);
  return call->failed ? 0 : or_errno(setsockopt(fd, level, name, value.data, value.length));
}

// This is separate from call_setsockopt, because the option's value holds a pointer.
int64_t call_attach_filter(Call *call) {
  int fd = fd_argument(call, 0);
  Bytes code = bytes_argument(call, 1, sizeof(struct sock_filter), BPF_MAXINSNS * sizeof(struct sock_filter));
  if (call->failed || code.length % sizeof(struct sock_filter) != 0) return -EINVAL;
  struct sock_fprog program;
  memset(&program, 0, sizeof program);
  program.len = code.length / sizeof(struct sock_filter);
  program.filter = (struct sock_filter *)code.data;
  return or_errno(setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program));
}

// Only requests whose argument is known to fit a struct ifreq, and to hold no pointer.
int64_t call_ioctl(Call *call) {
  int fd = fd_argument(call, 0);
  uint32_t request = (uint32_t)int_argument(call, 1, INT32_MIN, INT32_MAX);
  Bytes argument = bytes_argument(call, 2, sizeof(struct ifreq), SIZE_MAX);
  if (call->failed) return 0;
  switch (request) {
    case SIOCINQ: case SIOCOUTQ: case TUNSETIFF: case TUNGETIFF: case SIOCGIFINDEX: case SIOCGIFNAME:
    case SIOCGIFFLAGS: case SIOCSIFFLAGS: case SIOCGIFMTU: case SIOCSIFMTU: case SIOCGIFHWADDR: case SIOCSIFHWADDR:
    case SIOCGIFTXQLEN: case SIOCSIFTXQLEN:
      return or_errno(ioctl(fd, request, argument.data));
    default:
      return -ENOTTY;
  }
}
