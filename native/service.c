// What a daemon needs of the system, and Node lacks.
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "addon.h"

napi_value lock_file(napi_env env, napi_callback_info info) {
  argument args[1];
  if (!read_arguments(env, info, "i", args)) return NULL;
  return outcome(env, flock(args[0].integer, LOCK_EX | LOCK_NB));
}

napi_value write_now(napi_env env, napi_callback_info info) {
  argument args[2];
  if (!read_arguments(env, info, "ib", args)) return NULL;
  bytes text = args[1].bytes;
  ssize_t size = send(args[0].integer, text.data, text.size, MSG_DONTWAIT | MSG_NOSIGNAL);
  if (size < 0 && errno == ENOTSOCK) size = write(args[0].integer, text.data, text.size);
  return outcome(env, size);
}

napi_value send_local(napi_env env, napi_callback_info info) {
  argument args[2];
  if (!read_arguments(env, info, "bb", args)) return NULL;
  bytes path = args[0].bytes, message = args[1].bytes;
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  if (path.size == 0 || path.size > sizeof address.sun_path) return integer(env, -EINVAL);
  memcpy(address.sun_path, path.data, path.size);
  int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0) return outcome(env, fd);
  socklen_t size = offsetof(struct sockaddr_un, sun_path) + path.size;
  napi_value result = outcome(env, sendto(fd, message.data, message.size, 0, (struct sockaddr *)&address, size));
  close(fd);
  return result;
}
