// Which descriptors an environment owns, and their readiness on its event loop.
#include "binding.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>
#include <uv.h>

// Reported beside UV_READABLE and UV_WRITABLE. libuv has stopped watching the descriptor by then.
#define FAULT 4

typedef struct {
  uv_poll_t poll;
  State *state;
  int fd;
} Watcher;

typedef struct {
  bool owned;
  Watcher *watcher;
} Slot;

struct State {
  napi_env env;
  uv_loop_t *loop;
  napi_ref on_ready;
  napi_async_context context;
  napi_async_cleanup_hook_handle cleanup;
  bool ending;
  // Indexed by descriptor.
  Slot *slots;
  size_t capacity;
  // Including those that libuv has yet to finish closing.
  size_t watchers;
};

static Slot *owned_slot(State *state, int fd) {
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

static void finish_if_ended(State *state) {
  if (!state->ending || state->watchers > 0) return;
  napi_remove_async_cleanup_hook(state->cleanup);
  free(state->slots);
  free(state);
}

static void free_watcher(uv_handle_t *handle) {
  State *state = ((Watcher *)handle)->state;
  free(handle);
  state->watchers--;
  finish_if_ended(state);
}

static void disown(Slot *slot) {
  if (slot->watcher != NULL) uv_close((uv_handle_t *)slot->watcher, free_watcher);
  *slot = (Slot){0};
}

int track(State *state, int fd) {
  if (fd < 0) return fd;
  // The kernel has handed the number out again, so someone closed it behind our back.
  Slot *stale = owned_slot(state, fd);
  if (stale != NULL) disown(stale);
  int result = own(state, fd);
  if (result < 0) close(fd);
  return result;
}

// With a linger time close() blocks, even on a non-blocking socket.
static void close_at_once(int fd) {
  struct linger linger = {0};
  socklen_t length = sizeof linger;
  if (getsockopt(fd, SOL_SOCKET, SO_LINGER, &linger, &length) == 0 && linger.l_onoff && linger.l_linger != 0)
    setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){0}, sizeof linger);
  close(fd);
}

static void end_environment(napi_async_cleanup_hook_handle handle, void *data) {
  (void)handle;
  State *state = data;
  for (size_t fd = 0; fd < state->capacity; fd++) {
    if (!state->slots[fd].owned) continue;
    disown(&state->slots[fd]);
    close_at_once((int)fd);
  }
  napi_set_instance_data(state->env, NULL, NULL, NULL);
  if (state->on_ready != NULL) napi_delete_reference(state->env, state->on_ready);
  napi_async_destroy(state->env, state->context);
  state->ending = true;
  finish_if_ended(state);
}

State *create_state(napi_env env) {
  State *state = calloc(1, sizeof *state);
  napi_value name;
  if (state == NULL || napi_get_uv_event_loop(env, &state->loop) != napi_ok ||
      napi_create_string_utf8(env, "polysock", NAPI_AUTO_LENGTH, &name) != napi_ok ||
      napi_async_init(env, NULL, name, &state->context) != napi_ok ||
      napi_add_async_cleanup_hook(env, end_environment, state, &state->cleanup) != napi_ok) {
    free(state);
    return NULL;
  }
  state->env = env;
  return napi_set_instance_data(env, state, NULL, NULL) == napi_ok ? state : NULL;
}

static void report(uv_poll_t *poll, int status, int events) {
  Watcher *watcher = (Watcher *)poll;
  State *state = watcher->state;
  napi_env env = state->env;
  napi_handle_scope scope;
  napi_value callback, receiver, arguments[2], exception;
  if (state->on_ready == NULL || napi_open_handle_scope(env, &scope) != napi_ok) return;
  if (napi_get_reference_value(env, state->on_ready, &callback) == napi_ok &&
      napi_get_global(env, &receiver) == napi_ok && napi_create_int32(env, watcher->fd, &arguments[0]) == napi_ok &&
      napi_create_int32(env, status < 0 ? FAULT : events, &arguments[1]) == napi_ok &&
      napi_make_callback(env, state->context, receiver, callback, 2, arguments, NULL) == napi_pending_exception &&
      napi_get_and_clear_last_exception(env, &exception) == napi_ok)
    napi_fatal_exception(env, exception);
  napi_close_handle_scope(env, scope);
}

int64_t call_on_ready(Call *call) {
  napi_valuetype type;
  if (napi_typeof(call->env, call->values[0], &type) != napi_ok || type != napi_function) return -EINVAL;
  if (call->state->on_ready != NULL) return -EEXIST;
  return napi_create_reference(call->env, call->values[0], 1, &call->state->on_ready) == napi_ok ? 0 : -ENOMEM;
}

int64_t call_own(Call *call) {
  int fd = fd_argument(call, 0);
  if (call->failed || fcntl(fd, F_SETFD, FD_CLOEXEC) < 0) return -EBADF;
  return own(call->state, fd);
}

int64_t call_disown(Call *call) {
  int fd = fd_argument(call, 0);
  Slot *slot = call->failed ? NULL : owned_slot(call->state, fd);
  if (slot == NULL) return -EBADF;
  disown(slot);
  return fd;
}

int64_t call_close(Call *call) {
  int64_t fd = call_disown(call);
  // Linux frees the descriptor even when close() is interrupted.
  return fd < 0 ? fd : close((int)fd) < 0 && errno != EINTR ? -errno : 0;
}

int64_t call_watch(Call *call) {
  State *state = call->state;
  int fd = fd_argument(call, 0);
  int events = int_argument(call, 1, 0, UV_READABLE | UV_WRITABLE);
  Slot *slot = call->failed ? NULL : owned_slot(state, fd);
  if (slot == NULL) return -EBADF;
  if (slot->watcher == NULL) {
    Watcher *watcher = malloc(sizeof *watcher);
    int status = watcher == NULL ? -ENOMEM : uv_poll_init(state->loop, &watcher->poll, fd);
    if (status < 0) {
      free(watcher);
      return status;
    }
    uv_unref((uv_handle_t *)watcher);
    watcher->state = state;
    watcher->fd = fd;
    slot->watcher = watcher;
    state->watchers++;
  }
  return events == 0 ? uv_poll_stop(&slot->watcher->poll) : uv_poll_start(&slot->watcher->poll, events, report);
}
