// Tracks which descriptors an environment (the main thread or a worker) owns, and closes them when it ends. A
// worker that is terminated gets no chance to close them from JavaScript.
#include "state.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

Slot *owned_slot(State *state, int fd) {
  return (size_t)fd < state->capacity && state->slots[fd].owned ? &state->slots[fd] : NULL;
}

static int own(State *state, int fd) {
  if ((size_t)fd >= state->capacity) {
    size_t capacity = (size_t)fd * 2 + 64;
    Slot *slots = realloc(state->slots, capacity * sizeof *slots);
    if (slots == NULL) return -ENOMEM;
    memset(slots + state->capacity, 0, (capacity - state->capacity) * sizeof *slots);
    state->slots = slots;
    state->capacity = capacity;
  }
  if (state->slots[fd].owned) return -EEXIST;
  state->slots[fd].owned = true;
  return fd;
}

static int disown(State *state, int fd) {
  Slot *slot = owned_slot(state, fd);
  if (slot == NULL) return -EBADF;
  // Closing would not end the watch while another process has a copy of the descriptor.
  watch(state, fd, 0);
  free(slot->file);
  unmap_ring(&slot->ring);
  *slot = (Slot){0};
  return fd;
}

int track(State *state, int fd) {
  if (fd < 0) return fd;
  // If we seem to have the number already, someone closed it behind our back.
  disown(state, fd);
  int result = own(state, fd);
  if (result < 0) close(fd);
  return result;
}

static int close_at_once(int fd) {
  // With a linger time close() blocks, even on a non-blocking socket.
  struct linger linger = {0};
  socklen_t length = sizeof linger;
  if (getsockopt(fd, SOL_SOCKET, SO_LINGER, &linger, &length) == 0 && linger.l_onoff && linger.l_linger != 0)
    setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){0}, sizeof linger);
  // libuv aborts if one of its own descriptors gets the number 0, 1 or 2, so those stay occupied.
  int filler = fd <= STDERR_FILENO ? open("/dev/null", O_RDWR | O_CLOEXEC) : -1;
  if (filler >= 0 && dup2(filler, fd) >= 0) fd = filler;
  // Linux frees the descriptor even when close() is interrupted.
  return close(fd) < 0 && errno != EINTR ? -errno : 0;
}

// Through libuv, because C libraries disagree on the symbol behind lstat().
static bool identify(const char *path, dev_t *device, ino_t *inode) {
  uv_fs_t request;
  bool found = uv_fs_lstat(NULL, &request, path, NULL) == 0;
  if (found) *device = request.statbuf.st_dev, *inode = request.statbuf.st_ino;
  uv_fs_req_cleanup(&request);
  return found;
}

static void remove_file(const SocketFile *file) {
  dev_t device;
  ino_t inode;
  if (identify(file->path, &device, &inode) && device == file->device && inode == file->inode) unlink(file->path);
}

static void free_state(uv_handle_t *poll) {
  State *state = poll->data;
  close(state->epoll);
  if (state->cleanup != NULL) napi_remove_async_cleanup_hook(state->cleanup);
  free(state->slots);
  free(state);
}

static void end_environment(napi_async_cleanup_hook_handle handle, void *data) {
  (void)handle;
  State *state = data;
  for (size_t fd = 0; fd < state->capacity; fd++) {
    if (state->slots[fd].file != NULL) remove_file(state->slots[fd].file);
    if (disown(state, (int)fd) >= 0) close_at_once((int)fd);
  }
  napi_set_instance_data(state->env, NULL, NULL, NULL);
  if (state->on_ready != NULL) napi_delete_reference(state->env, state->on_ready);
  if (state->ready_list != NULL) napi_delete_reference(state->env, state->ready_list);
  uv_close((uv_handle_t *)&state->poll, free_state);
}

State *create_state(napi_env env) {
  State *state = calloc(1, sizeof *state);
  if (state == NULL) return NULL;
  state->env = env;
  if (start_polling(state) < 0) {
    free(state);
    return NULL;
  }
  if (napi_add_async_cleanup_hook(env, end_environment, state, &state->cleanup) != napi_ok) {
    uv_close((uv_handle_t *)&state->poll, free_state);
    return NULL;
  }
  return napi_set_instance_data(env, state, NULL, NULL) == napi_ok ? state : NULL;
}

int64_t call_own(Call *call) {
  int fd = fd_argument(call, 0);
  if (call->failed || fcntl(fd, F_SETFD, FD_CLOEXEC) < 0) return -EBADF;
  return own(call->state, fd);
}

static void free_handle(uv_handle_t *handle) { free(handle); }

// Uses a temporary uv_poll_t as a test: libuv refuses a descriptor that Node is already watching, and makes
// any other non-blocking.
int64_t call_adopt(Call *call) {
  int fd = fd_argument(call, 0);
  if (call->failed || owned_slot(call->state, fd) != NULL) return -EEXIST;
  uv_poll_t *probe = malloc(sizeof *probe);
  int status = probe == NULL ? -ENOMEM : uv_poll_init(call->state->poll.loop, probe, fd);
  if (status < 0) free(probe);
  else uv_close((uv_handle_t *)probe, free_handle);
  return status < 0 ? status : call_own(call);
}

int64_t call_duplicate(Call *call) {
  int fd = fd_argument(call, 0);
  return call->failed ? 0 : track(call->state, or_errno(fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)));
}

int64_t call_own_file(Call *call) {
  Slot *slot = owned_slot(call->state, fd_argument(call, 0));
  Bytes path = bytes_argument(call, 1, 1, SIZE_MAX);
  if (call->failed || slot == NULL || slot->file != NULL) return -EBADF;
  SocketFile *file = calloc(1, sizeof *file + path.length + 1);
  if (file == NULL) return -ENOMEM;
  memcpy(file->path, path.data, path.length);
  if (identify(file->path, &file->device, &file->inode)) slot->file = file;
  else free(file);
  return slot->file == NULL ? -ENOENT : 0;
}

int64_t call_disown(Call *call) {
  int fd = fd_argument(call, 0);
  return call->failed ? -EBADF : disown(call->state, fd);
}

int64_t call_close(Call *call) {
  Slot *slot = owned_slot(call->state, fd_argument(call, 0));
  if (!call->failed && slot != NULL && slot->file != NULL) remove_file(slot->file);
  int64_t fd = call_disown(call);
  return fd < 0 ? fd : close_at_once((int)fd);
}
