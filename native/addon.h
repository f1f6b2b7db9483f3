// The addon only moves bytes; src/linux/addon.ts describes each function. A system call that fails
// returns its negated errno, and only an argument of the wrong type throws.
#pragma once

#include <errno.h>
#include <node_api.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  uint8_t *data;
  size_t size;
} bytes;

typedef union {
  int32_t integer;
  bytes bytes;
  napi_value function;
} argument;

// `types` has a letter for each argument: i for an integer, b for a Uint8Array, f for a function.
bool read_arguments(napi_env env, napi_callback_info info, const char *types, argument *out);
napi_value integer(napi_env env, int64_t value);
// The result of a system call, or its negated errno.
napi_value outcome(napi_env env, int64_t result);

int set_option(int fd, int level, int name, int value);
void grow_buffers(int fd, int size);

// Each thread has one poller, which closes that thread's sockets when the thread ends.
bool create_poller(napi_env env);
// Hands a new socket to the poller if `ready`, and otherwise closes it and reports errno.
napi_value adopt_socket(napi_env env, int fd, bool ready);

#define EXPORTS(X)                                                                                  \
  X(onReadable, on_readable) X(watch, watch_socket) X(close, close_socket)                          \
  X(openUdp, open_udp) X(receiveDatagrams, receive_datagrams) X(sendDatagrams, send_datagrams)      \
  X(openFrames, open_frames) X(receiveFrame, receive_frame) X(sendFrame, send_frame)                \
  X(openNetlink, open_netlink) X(netlinkPort, netlink_port) X(ignorePort, ignore_port)              \
  X(receiveBufferSize, receive_buffer_size) X(readNetlink, read_netlink)                            \
  X(writeNetlink, write_netlink) X(linkSpeed, link_speed) X(becomeRealTime, become_real_time)     \
  X(lockFile, lock_file) X(writeNow, write_now) X(sendLocal, send_local)                           \
  X(nextArrival, next_arrival) X(bindTcp, bind_tcp)

#define DECLARE(name, function) napi_value function(napi_env env, napi_callback_info info);
EXPORTS(DECLARE)
