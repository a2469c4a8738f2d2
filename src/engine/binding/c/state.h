// What an environment (the main thread, or one worker) keeps: its descriptors, and how it waits for them.
#pragma once
#include "binding.h"
#include <sys/types.h>
#include <uv.h>

// A socket file, which is ours to remove only while its path still leads to this inode.
typedef struct {
  dev_t device;
  ino_t inode;
  char path[];
} SocketFile;

// A packet socket's mapped ring, if `start` is set, and the block that comes next.
typedef struct {
  uint8_t *start;
  uint32_t block_bytes, blocks, next;
} Ring;

// What is known about one descriptor number.
typedef struct {
  bool owned;
  // The epoll events that are being watched. With none, epoll does not know the descriptor.
  uint8_t events;
  SocketFile *file;
  Ring ring;
} Slot;

struct State {
  napi_env env;
  napi_async_cleanup_hook_handle cleanup;
  // Indexed by descriptor.
  Slot *slots;
  size_t capacity;
  // libuv watches this one descriptor, which is readable while any of ours is ready.
  int epoll;
  uv_poll_t poll;
  napi_ref on_ready, ready_list;
};

// NULL unless this environment owns the descriptor.
Slot *owned_slot(State *state, int fd);

// ring.c
void unmap_ring(const Ring *ring);

// readiness.c. Both give 0 or -errno.
int start_polling(State *state);
int watch(State *state, int fd, uint8_t events);
