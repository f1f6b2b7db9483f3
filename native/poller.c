// A thread's sockets sit in one epoll set, which libuv watches. JavaScript so learns of all the
// readable sockets at once, and chooses their order.
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>
#include <uv.h>

#include "addon.h"

#define MAX_READY 1024

typedef struct {
  uv_poll_t handle;
  napi_env env;
  int epoll;
  napi_ref listener;
  napi_async_context context;
  napi_async_cleanup_hook_handle cleanup;
  int *sockets;
  size_t socket_count;
} poller;

static poller *poller_of(napi_env env) {
  void *data = NULL;
  napi_get_instance_data(env, &data);
  return data;
}

static void call_listener(poller *self, const struct epoll_event *events, int count) {
  napi_env env = self->env;
  napi_value listener, receiver, ready, error;
  if (napi_get_reference_value(env, self->listener, &listener) != napi_ok ||
      napi_get_global(env, &receiver) != napi_ok ||
      napi_create_array_with_length(env, count, &ready) != napi_ok) {
    return;
  }
  for (int i = 0; i < count; i++) napi_set_element(env, ready, i, integer(env, events[i].data.fd));
  if (napi_make_callback(env, self->context, receiver, listener, 1, &ready, NULL) == napi_ok) return;
  bool thrown = false;
  napi_is_exception_pending(env, &thrown);
  if (thrown && napi_get_and_clear_last_exception(env, &error) == napi_ok) napi_fatal_exception(env, error);
}

static void poll_sockets(uv_poll_t *handle, int status, int flags) {
  (void)status, (void)flags;
  poller *self = handle->data;
  struct epoll_event events[MAX_READY];
  int count = epoll_wait(self->epoll, events, MAX_READY, 0);
  napi_handle_scope scope;
  if (count <= 0 || napi_open_handle_scope(self->env, &scope) != napi_ok) return;
  call_listener(self, events, count);
  napi_close_handle_scope(self->env, scope);
}

static void free_poller(uv_handle_t *handle) {
  poller *self = handle->data;
  close(self->epoll);
  napi_remove_async_cleanup_hook(self->cleanup);
  free(self->sockets);
  free(self);
}

static void end_thread(napi_async_cleanup_hook_handle cleanup, void *data) {
  (void)cleanup;
  poller *self = data;
  while (self->socket_count > 0) close(self->sockets[--self->socket_count]);
  if (self->listener) napi_delete_reference(self->env, self->listener);
  napi_async_destroy(self->env, self->context);
  uv_close((uv_handle_t *)&self->handle, free_poller);
}

bool create_poller(napi_env env) {
  uv_loop_t *loop;
  poller *self = calloc(1, sizeof *self);
  if (!self) return false;
  self->epoll = epoll_create1(EPOLL_CLOEXEC);
  if (self->epoll < 0 || napi_get_uv_event_loop(env, &loop) != napi_ok ||
      uv_poll_init(loop, &self->handle, self->epoll) < 0) {
    if (self->epoll >= 0) close(self->epoll);
    free(self);
    return false;
  }
  self->env = env;
  self->handle.data = self;
  napi_value name;
  napi_create_string_utf8(env, "riftd:sockets", NAPI_AUTO_LENGTH, &name);
  napi_async_init(env, NULL, name, &self->context);
  napi_add_async_cleanup_hook(env, end_thread, self, &self->cleanup);
  napi_set_instance_data(env, self, NULL, NULL);
  return true;
}

napi_value adopt_socket(napi_env env, int fd, bool ready) {
  poller *self = poller_of(env);
  int *grown = ready ? realloc(self->sockets, (self->socket_count + 1) * sizeof fd) : NULL;
  if (!grown) {
    int cause = errno;
    close(fd);
    return integer(env, -cause);
  }
  self->sockets = grown;
  self->sockets[self->socket_count++] = fd;
  return integer(env, fd);
}

napi_value on_readable(napi_env env, napi_callback_info info) {
  argument args[1];
  if (!read_arguments(env, info, "f", args)) return NULL;
  poller *self = poller_of(env);
  if (self->listener) napi_delete_reference(env, self->listener);
  napi_create_reference(env, args[0].function, 1, &self->listener);
  return NULL;
}

napi_value watch_socket(napi_env env, napi_callback_info info) {
  argument args[1];
  if (!read_arguments(env, info, "i", args)) return NULL;
  poller *self = poller_of(env);
  struct epoll_event event = {.events = EPOLLIN, .data.fd = args[0].integer};
  if (epoll_ctl(self->epoll, EPOLL_CTL_ADD, event.data.fd, &event) < 0) return outcome(env, -1);
  return integer(env, uv_poll_start(&self->handle, UV_READABLE, poll_sockets));
}

napi_value close_socket(napi_env env, napi_callback_info info) {
  argument args[1];
  if (!read_arguments(env, info, "i", args)) return NULL;
  poller *self = poller_of(env);
  int fd = args[0].integer;
  for (size_t i = 0; i < self->socket_count; i++) {
    if (self->sockets[i] != fd) continue;
    self->sockets[i] = self->sockets[--self->socket_count];
    // With its last socket gone, the poller no longer keeps the thread alive.
    if (self->socket_count == 0) uv_poll_stop(&self->handle);
    epoll_ctl(self->epoll, EPOLL_CTL_DEL, fd, NULL);
    return outcome(env, close(fd));
  }
  return integer(env, -EBADF);
}
