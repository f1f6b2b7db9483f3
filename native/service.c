// What a daemon needs of the system, and Node lacks.
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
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

static bool bind_on_link(int fd, const struct addrinfo *local, int link) {
  // As with Node's own listeners, "::" stands for both families.
  return !set_option(fd, SOL_SOCKET, SO_BINDTOIFINDEX, link) && !set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1) &&
         (local->ai_family == AF_INET || !set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 0)) &&
         !bind(fd, local->ai_addr, local->ai_addrlen);
}

napi_value bind_tcp(napi_env env, napi_callback_info info) {
  argument args[3];
  if (!read_arguments(env, info, "bii", args)) return NULL;
  char host[128] = {0}, port[12];
  if (args[0].bytes.size == 0 || args[0].bytes.size >= sizeof host) return integer(env, -EINVAL);
  memcpy(host, args[0].bytes.data, args[0].bytes.size);
  snprintf(port, sizeof port, "%d", args[1].integer);
  struct addrinfo *local, hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  if (getaddrinfo(host, port, &hints, &local)) return integer(env, -EADDRNOTAVAIL);
  int fd = socket(local->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  int result = fd >= 0 && bind_on_link(fd, local, args[2].integer) ? fd : -errno;
  if (fd >= 0 && result < 0) close(fd);
  freeaddrinfo(local);
  return integer(env, result);
}
