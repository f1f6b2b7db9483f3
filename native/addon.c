#include "addon.h"

#include <sched.h>
#include <sys/socket.h>

#define MAX_ARGUMENTS 8

static bool read_argument(napi_env env, napi_value value, char type, argument *out) {
  if (type == 'i') return napi_get_value_int32(env, value, &out->integer) == napi_ok;
  if (type == 'f') {
    napi_valuetype actual;
    out->function = value;
    return napi_typeof(env, value, &actual) == napi_ok && actual == napi_function;
  }
  napi_typedarray_type actual;
  void *data = NULL;
  napi_status status = napi_get_typedarray_info(env, value, &actual, &out->bytes.size, &data, NULL, NULL);
  out->bytes.data = data;
  return status == napi_ok && actual == napi_uint8_array;
}

bool read_arguments(napi_env env, napi_callback_info info, const char *types, argument *out) {
  napi_value values[MAX_ARGUMENTS];
  size_t count = MAX_ARGUMENTS;
  bool valid = napi_get_cb_info(env, info, &count, values, NULL, NULL) == napi_ok;
  for (size_t i = 0; valid && types[i]; i++) valid = read_argument(env, values[i], types[i], &out[i]);
  if (!valid) napi_throw_type_error(env, NULL, "an argument to the addon has the wrong type");
  return valid;
}

napi_value integer(napi_env env, int64_t value) {
  napi_value result = NULL;
  napi_create_int64(env, value, &result);
  return result;
}

napi_value outcome(napi_env env, int64_t result) {
  return integer(env, result < 0 ? -errno : result);
}

int set_option(int fd, int level, int name, int value) {
  return setsockopt(fd, level, name, &value, sizeof value);
}

// Only real root may exceed the system's limits; others get as much as those allow.
void grow_buffers(int fd, int size) {
  if (set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, size) < 0) set_option(fd, SOL_SOCKET, SO_RCVBUF, size);
  if (set_option(fd, SOL_SOCKET, SO_SNDBUFFORCE, size) < 0) set_option(fd, SOL_SOCKET, SO_SNDBUF, size);
}

napi_value become_real_time(napi_env env, napi_callback_info info) {
  (void)info;
  const struct sched_param lowest = {.sched_priority = 1};
  return outcome(env, sched_setscheduler(0, SCHED_RR | SCHED_RESET_ON_FORK, &lowest));
}

#define DESCRIBE(name, function) {#name, NULL, function, NULL, NULL, NULL, napi_enumerable, NULL},

NAPI_MODULE_INIT() {
  if (!create_poller(env)) {
    napi_throw_error(env, NULL, "cannot create an epoll descriptor");
    return NULL;
  }
  const napi_property_descriptor functions[] = {EXPORTS(DESCRIBE)};
  napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  return exports;
}
