// The Linux binding: system calls and readiness, and no logic. A call gives its result or -errno;
// only a wrong argument throws. binding.ts declares each function.
#pragma once
#define _GNU_SOURCE
#define NAPI_VERSION 8
#include <errno.h>
#include <fcntl.h>
#include <node_api.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_ARGUMENTS 6

// One for the main thread and one for each worker.
typedef struct State State;

// A call's arguments. After a wrong one `failed` is set, and the getters give zeros.
typedef struct {
  napi_env env;
  State *state;
  napi_value values[MAX_ARGUMENTS];
  bool failed;
} Call;

typedef struct {
  uint8_t *data;
  size_t length;
} Bytes;

int32_t int_argument(Call *call, int index, int32_t min, int32_t max);
int fd_argument(Call *call, int index);
// The length is in bytes whatever the type, and must be from `min` to `max`.
Bytes array_argument(Call *call, int index, napi_typedarray_type type, size_t min, size_t max);
Bytes bytes_argument(Call *call, int index, size_t min, size_t max);
// Marks the call as failed, and throws the TypeError.
void refuse(Call *call, int index, const char *expected);

static inline int64_t or_errno(int64_t result) { return result < 0 ? -errno : result; }

#define RETRY(result, expression) \
  do (result) = (expression);     \
  while ((result) < 0 && errno == EINTR)

// Runs a call that has no MSG_DONTWAIT flag. A process that shares the descriptor may have made it blocking,
// so O_NONBLOCK is set for the duration of the call.
#define WITHOUT_BLOCKING(result, fd, expression)          \
  do {                                                    \
    int flags = fcntl(fd, F_GETFL);                       \
    bool blocking = flags >= 0 && !(flags & O_NONBLOCK);  \
    if (blocking) fcntl(fd, F_SETFL, flags | O_NONBLOCK); \
    RETRY(result, expression);                            \
    (result) = or_errno(result);                          \
    if (blocking) fcntl(fd, F_SETFL, flags);              \
  } while (0)

State *create_state(napi_env env);
// Makes the environment responsible for closing a new descriptor. Passes -errno through.
int track(State *state, int fd);

typedef int64_t Function(Call *call);

// descriptors.c
Function call_own, call_adopt, call_duplicate, call_own_file, call_disown, call_close;
// readiness.c
Function call_on_ready, call_watch;
// ring.c
Function call_map_ring, call_take_block;
// sockets.c
Function call_socket, call_socketpair, call_bind, call_connect, call_listen, call_accept, call_shutdown,
    call_getsockname, call_getpeername, call_getsockopt, call_setsockopt, call_attach_filter, call_ioctl,
    call_open_tun;
// splice.c
Function call_pipe, call_splice_in, call_splice_out, call_sendfile, call_probe_file;
// transfer.c
Function call_read, call_write, call_recv, call_peek, call_send, call_sendto, call_send_list, call_send_urgent,
    call_recv_urgent, call_recvmmsg, call_receive_errors, call_sendmmsg, call_discard_error;
