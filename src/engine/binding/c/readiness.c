// Waiting for descriptors on Node's event loop. Entering JavaScript costs more than a system call,
// so one call reports all the descriptors that are ready.
#include "state.h"
#include <sys/epoll.h>
#include <unistd.h>

// The most descriptors that one call reports. epoll then moves them to the back, so none is starved.
#define MAX_READY 128

typedef struct {
  int32_t fd, events;
} Ready;

// Passes the ready descriptors to JavaScript. Returns false if the callback threw.
static bool call_back(State *state) {
  napi_env env = state->env;
  napi_value callback, list, count_value;
  size_t length;
  Ready *ready;
  if (napi_get_reference_value(env, state->on_ready, &callback) != napi_ok ||
      napi_get_reference_value(env, state->ready_list, &list) != napi_ok ||
      napi_get_typedarray_info(env, list, NULL, &length, (void **)&ready, NULL, NULL) != napi_ok ||
      length * sizeof(int32_t) < MAX_READY * sizeof(Ready))
    return true;
  struct epoll_event events[MAX_READY];
  int count = epoll_wait(state->epoll, events, MAX_READY, 0);
  for (int i = 0; i < count; i++) ready[i] = (Ready){events[i].data.fd, events[i].events};
  // Without an async context of its own, the call neither keeps nor shows any AsyncLocalStorage's store.
  return count <= 0 || napi_create_int32(env, count, &count_value) != napi_ok ||
         napi_make_callback(env, NULL, list, callback, 1, &count_value, NULL) != napi_pending_exception;
}

static void report(uv_poll_t *poll, int status, int events) {
  (void)status, (void)events;
  State *state = poll->data;
  napi_handle_scope scope;
  napi_value exception;
  if (state->on_ready == NULL || napi_open_handle_scope(state->env, &scope) != napi_ok) return;
  if (!call_back(state) && napi_get_and_clear_last_exception(state->env, &exception) == napi_ok)
    napi_fatal_exception(state->env, exception);
  napi_close_handle_scope(state->env, scope);
}

int start_polling(State *state) {
  uv_loop_t *loop;
  if (napi_get_uv_event_loop(state->env, &loop) != napi_ok) return -EINVAL;
  state->epoll = epoll_create1(EPOLL_CLOEXEC);
  if (state->epoll < 0) return -errno;
  int status = uv_poll_init(loop, &state->poll, state->epoll);
  if (status < 0) {
    close(state->epoll);
    return status;
  }
  state->poll.data = state;
  uv_unref((uv_handle_t *)&state->poll);
  uv_poll_start(&state->poll, UV_READABLE, report);
  return 0;
}

int watch(State *state, int fd, uint8_t events) {
  Slot *slot = owned_slot(state, fd);
  if (slot == NULL) return -EBADF;
  if (events == slot->events) return 0;
  // epoll reports errors and hang-ups unasked, so a descriptor that waits for nothing has to leave it.
  int change = events == 0 ? EPOLL_CTL_DEL : slot->events == 0 ? EPOLL_CTL_ADD : EPOLL_CTL_MOD;
  if (epoll_ctl(state->epoll, change, fd, &(struct epoll_event){events, {.fd = fd}}) < 0) return -errno;
  slot->events = events;
  return 0;
}

int64_t call_watch(Call *call) {
  int fd = fd_argument(call, 0);
  int events = int_argument(call, 1, 0, UINT8_MAX);
  return call->failed ? 0 : watch(call->state, fd, events);
}

int64_t call_on_ready(Call *call) {
  State *state = call->state;
  napi_valuetype type;
  if (napi_typeof(call->env, call->values[0], &type) != napi_ok || type != napi_function) return -EINVAL;
  array_argument(call, 1, napi_int32_array, MAX_READY * sizeof(Ready), SIZE_MAX);
  if (call->failed || state->ready_list != NULL) return -EEXIST;
  bool kept = napi_create_reference(call->env, call->values[1], 1, &state->ready_list) == napi_ok &&
              napi_create_reference(call->env, call->values[0], 1, &state->on_ready) == napi_ok;
  return kept ? 0 : -ENOMEM;
}
