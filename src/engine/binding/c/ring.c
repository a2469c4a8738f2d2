// A packet socket's TPACKET_V3 ring. JavaScript gets copies of its blocks, and never the mapping itself.
#include "state.h"
#include <linux/if_packet.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>

#define MIN_BLOCK_BYTES 4096
#define MAX_BLOCK_BYTES (1 << 20)
#define MAX_BLOCKS 4096

int64_t call_map_ring(Call *call) {
  int fd = fd_argument(call, 0), version = TPACKET_V3;
  uint32_t block_bytes = int_argument(call, 1, MIN_BLOCK_BYTES, MAX_BLOCK_BYTES);
  uint32_t blocks = int_argument(call, 2, 1, MAX_BLOCKS), timeout_ms = int_argument(call, 3, 1, UINT16_MAX);
  Slot *slot = owned_slot(call->state, fd);
  if (call->failed || slot == NULL) return -EBADF;
  if (slot->ring.start != NULL) return -EBUSY;
  struct tpacket_req3 request = {.tp_block_size = block_bytes, .tp_block_nr = blocks, .tp_frame_size = block_bytes,
                                 .tp_frame_nr = blocks, .tp_retire_blk_tov = timeout_ms};
  if (setsockopt(fd, SOL_PACKET, PACKET_VERSION, &version, sizeof version) < 0 ||
      setsockopt(fd, SOL_PACKET, PACKET_RX_RING, &request, sizeof request) < 0)
    return -errno;
  void *start = mmap(NULL, (size_t)block_bytes * blocks, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  if (start == MAP_FAILED) return -errno;
  slot->ring = (Ring){start, block_bytes, blocks, 0};
  return 0;
}

void unmap_ring(const Ring *ring) {
  if (ring->start != NULL) munmap(ring->start, (size_t)ring->block_bytes * ring->blocks);
}

// Returns -EAGAIN if the next block is empty, and -EINPROGRESS if the kernel is still filling it.
int64_t call_take_block(Call *call) {
  Slot *slot = owned_slot(call->state, fd_argument(call, 0));
  Bytes out = bytes_argument(call, 1, 0, SIZE_MAX);
  if (call->failed || slot == NULL || slot->ring.start == NULL) return -EBADF;
  Ring *ring = &slot->ring;
  struct tpacket_block_desc *block = (void *)(ring->start + (size_t)ring->next * ring->block_bytes);
  struct tpacket_hdr_v1 *header = &block->hdr.bh1;
  if (!(__atomic_load_n(&header->block_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER))
    return __atomic_load_n(&header->num_pkts, __ATOMIC_RELAXED) > 0 ? -EINPROGRESS : -EAGAIN;
  uint32_t length = header->blk_len;
  if (length > ring->block_bytes) length = ring->block_bytes;
  if (length > out.length) return length;
  memcpy(out.data, block, length);
  // Until the kernel starts on the block again, the old count would look like new frames.
  header->num_pkts = 0;
  __atomic_store_n(&header->block_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
  ring->next = (ring->next + 1) % ring->blocks;
  return length;
}
