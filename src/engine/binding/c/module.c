// Argument checks, and the table of functions.
#include "binding.h"
#include <stdio.h>

void refuse(Call *call, int index, const char *expected) {
  if (call->failed) return;
  char message[96];
  snprintf(message, sizeof message, "Argument %d must be %s", index + 1, expected);
  napi_throw_type_error(call->env, "ERR_INVALID_ARG_VALUE", message);
  call->failed = true;
}

int32_t int_argument(Call *call, int index, int32_t min, int32_t max) {
  double value;
  bool is_number = napi_get_value_double(call->env, call->values[index], &value) == napi_ok;
  if (is_number && value >= min && value <= max && value == (int32_t)value) return (int32_t)value;
  refuse(call, index, "an integer in range");
  return 0;
}

int fd_argument(Call *call, int index) { return int_argument(call, index, 0, INT32_MAX); }

Bytes array_argument(Call *call, int index, napi_typedarray_type type, size_t min, size_t max) {
  napi_typedarray_type found;
  size_t length;
  void *data;
  if (napi_get_typedarray_info(call->env, call->values[index], &found, &length, &data, NULL, NULL) == napi_ok &&
      found == type) {
    if (type == napi_int32_array) length *= sizeof(int32_t);
    if (length >= min && length <= max) return (Bytes){data, length};
  }
  refuse(call, index, "a typed array of the right kind and length");
  return (Bytes){NULL, 0};
}

Bytes bytes_argument(Call *call, int index, size_t min, size_t max) {
  return array_argument(call, index, napi_uint8_array, min, max);
}

static const struct Entry {
  const char *name;
  Function *function;
} ENTRIES[] = {
    {"onReady", call_on_ready},
    {"own", call_own},
    {"adopt", call_adopt},
    {"duplicate", call_duplicate},
    {"ownFile", call_own_file},
    {"disown", call_disown},
    {"close", call_close},
    {"watch", call_watch},
    {"socket", call_socket},
    {"socketpair", call_socketpair},
    {"bind", call_bind},
    {"connect", call_connect},
    {"listen", call_listen},
    {"accept", call_accept},
    {"shutdown", call_shutdown},
    {"getsockname", call_getsockname},
    {"getpeername", call_getpeername},
    {"getsockopt", call_getsockopt},
    {"setsockopt", call_setsockopt},
    {"attachFilter", call_attach_filter},
    {"ioctl", call_ioctl},
    {"mapRing", call_map_ring},
    {"takeBlock", call_take_block},
    {"openTun", call_open_tun},
    {"read", call_read},
    {"write", call_write},
    {"peek", call_peek},
    {"recv", call_recv},
    {"send", call_send},
    {"sendto", call_sendto},
    {"sendUrgent", call_send_urgent},
    {"recvUrgent", call_recv_urgent},
    {"sendList", call_send_list},
    {"recvmmsg", call_recvmmsg},
    {"receiveErrors", call_receive_errors},
    {"sendmmsg", call_sendmmsg},
    {"discardError", call_discard_error},
    {"pipe", call_pipe},
    {"spliceIn", call_splice_in},
    {"spliceOut", call_splice_out},
    {"sendfile", call_sendfile},
    {"probeFile", call_probe_file},
};

static napi_value dispatch(napi_env env, napi_callback_info info) {
  Call call = {.env = env};
  size_t count = MAX_ARGUMENTS;
  void *entry;
  if (napi_get_cb_info(env, info, &count, call.values, NULL, &entry) != napi_ok) return NULL;
  if (napi_get_instance_data(env, (void **)&call.state) != napi_ok || call.state == NULL) return NULL;
  int64_t result = ((const struct Entry *)entry)->function(&call);
  napi_value value = NULL;
  if (!call.failed) napi_create_int64(env, result, &value);
  return value;
}

NAPI_MODULE_INIT() {
  if (create_state(env) == NULL) {
    napi_throw_error(env, NULL, "could not set up the binding");
    return NULL;
  }
  for (size_t i = 0; i < sizeof ENTRIES / sizeof *ENTRIES; i++) {
    napi_value function;
    const char *name = ENTRIES[i].name;
    if (napi_create_function(env, name, NAPI_AUTO_LENGTH, dispatch, (void *)&ENTRIES[i], &function) != napi_ok ||
        napi_set_named_property(env, exports, name, function) != napi_ok)
      return NULL;
  }
  return exports;
}
