// The system calls that move data inside the kernel. None of them waits for a peer.
#include "binding.h"
#include <signal.h>
#include <sys/sendfile.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define SPLICE_FLAGS (SPLICE_F_MOVE | SPLICE_F_NONBLOCK)
// RWF_NOWAIT, which older headers lack.
#define ONLY_FROM_MEMORY 8

static off_t offset_argument(Call *call, int index) {
  double value;
  bool is_number = napi_get_value_double(call->env, call->values[index], &value) == napi_ok;
  if (is_number && value >= 0 && value < 0x1p53 && value == (off_t)value) return (off_t)value;
  refuse(call, index, "an offset in a file");
  return 0;
}

// splice() and sendfile() have no MSG_NOSIGNAL, so SIGPIPE is blocked during the call and then consumed. A
// partial transfer can raise it too.
#define WITHOUT_SIGPIPE(result, fd, length, expression)                           \
  do {                                                                            \
    sigset_t only, before;                                                        \
    sigemptyset(&only);                                                           \
    sigaddset(&only, SIGPIPE);                                                    \
    sigprocmask(SIG_BLOCK, &only, &before);                                       \
    WITHOUT_BLOCKING(result, fd, expression);                                     \
    if ((result) != (length)) sigtimedwait(&only, NULL, &(struct timespec){0});   \
    sigprocmask(SIG_SETMASK, &before, NULL);                                      \
  } while (0)

int64_t call_pipe(Call *call) {
  int size = int_argument(call, 0, 1, INT32_MAX);
  int32_t *out = (int32_t *)array_argument(call, 1, napi_int32_array, 2 * sizeof *out, 2 * sizeof *out).data;
  int ends[2];
  if (call->failed) return 0;
  if (pipe2(ends, O_NONBLOCK | O_CLOEXEC) < 0) return -errno;
  // A pipe that may not grow still works.
  fcntl(ends[0], F_SETPIPE_SZ, size);
  for (int i = 0; i < 2; i++) out[i] = track(call->state, ends[i]);
  return 0;
}

int64_t call_splice_in(Call *call) {
  int socket = fd_argument(call, 0), pipe = fd_argument(call, 1), length = int_argument(call, 2, 1, INT32_MAX);
  ssize_t count = 0;
  if (!call->failed) WITHOUT_BLOCKING(count, socket, splice(socket, NULL, pipe, NULL, length, SPLICE_FLAGS));
  return count;
}

int64_t call_splice_out(Call *call) {
  int socket = fd_argument(call, 0), pipe = fd_argument(call, 1), length = int_argument(call, 2, 1, INT32_MAX);
  ssize_t count = 0;
  if (!call->failed) WITHOUT_SIGPIPE(count, socket, length, splice(pipe, NULL, socket, NULL, length, SPLICE_FLAGS));
  return count;
}

int64_t call_sendfile(Call *call) {
  int socket = fd_argument(call, 0), file = fd_argument(call, 1), length = int_argument(call, 3, 1, INT32_MAX);
  off_t offset = offset_argument(call, 2);
  ssize_t count = 0;
  if (!call->failed) WITHOUT_SIGPIPE(count, socket, length, sendfile(socket, file, &offset, length));
  return count;
}

// Through syscall(), because older versions of musl lack preadv2(). It takes the offset in two halves.
int64_t call_probe_file(Call *call) {
  int file = fd_argument(call, 0);
  uint64_t offset = offset_argument(call, 1);
  uint8_t byte;
  if (call->failed) return 0;
  return or_errno(syscall(SYS_preadv2, (long)file, &(struct iovec){&byte, 1}, 1L, (long)offset, (long)(offset >> 32),
                          (long)ONLY_FROM_MEMORY));
}
