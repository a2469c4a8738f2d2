// The system calls that move data. None of them waits.
#include "binding.h"
#include <sys/socket.h>
#include <unistd.h>

#define MAX_MESSAGES 64
// IOV_MAX.
#define MAX_CHUNKS 1024
#define SEND_FLAGS (MSG_DONTWAIT | MSG_NOSIGNAL)

typedef struct {
  int32_t offset, length;
} Span;

// One row of a batch's Int32Array. The payload lies in one buffer, the name and control data in another.
typedef struct {
  Span payload, name, control;
  // Written by recvmmsg; `length` also by sendmmsg.
  int32_t length, name_length, control_length, flags;
} Row;

typedef struct {
  int fd, count;
  Row *rows;
  struct mmsghdr messages[MAX_MESSAGES];
  struct iovec payloads[MAX_MESSAGES];
} Batch;

static bool fits(Span span, Bytes bytes) {
  return span.offset >= 0 && span.length >= 0 && (size_t)span.offset + (size_t)span.length <= bytes.length;
}

static void *locate(Span span, Bytes bytes) { return span.length == 0 ? NULL : bytes.data + span.offset; }

static bool prepare(Call *call, Batch *batch) {
  batch->fd = fd_argument(call, 0);
  batch->count = int_argument(call, 1, 1, MAX_MESSAGES);
  batch->rows = (Row *)array_argument(call, 2, napi_int32_array, batch->count * sizeof(Row), SIZE_MAX).data;
  Bytes payloads = bytes_argument(call, 3, 0, SIZE_MAX);
  Bytes headers = bytes_argument(call, 4, 0, SIZE_MAX);
  if (call->failed) return false;
  for (int i = 0; i < batch->count; i++) {
    Row row = batch->rows[i];
    if (!fits(row.payload, payloads) || !fits(row.name, headers) || !fits(row.control, headers)) return false;
    batch->payloads[i] = (struct iovec){locate(row.payload, payloads), row.payload.length};
    batch->messages[i] = (struct mmsghdr){
        .msg_hdr = {.msg_iov = &batch->payloads[i], .msg_iovlen = 1,
                    .msg_name = locate(row.name, headers), .msg_namelen = row.name.length,
                    .msg_control = locate(row.control, headers), .msg_controllen = row.control.length}};
  }
  return true;
}

// A single message uses recvmsg, which on a stream returns queued data before a pending error. recvmmsg would
// report the error first.
static int receive(Batch *batch, int flags) {
  if (batch->count > 1) return recvmmsg(batch->fd, batch->messages, batch->count, flags, NULL);
  ssize_t length = recvmsg(batch->fd, &batch->messages[0].msg_hdr, flags);
  if (length < 0) return -1;
  batch->messages[0].msg_len = length;
  return 1;
}

static int64_t receive_rows(Call *call, int flags) {
  Batch batch;
  int count;
  if (!prepare(call, &batch)) return -EFAULT;
  RETRY(count, receive(&batch, flags));
  for (int i = 0; i < count; i++) {
    struct mmsghdr *message = &batch.messages[i];
    batch.rows[i].length = message->msg_len;
    batch.rows[i].name_length = message->msg_hdr.msg_namelen;
    batch.rows[i].control_length = message->msg_hdr.msg_controllen;
    batch.rows[i].flags = message->msg_hdr.msg_flags;
  }
  return or_errno(count);
}

int64_t call_recvmmsg(Call *call) {
  // Only Unix sockets receive descriptors, and packet sockets refuse the flag.
  return receive_rows(call, MSG_DONTWAIT | (int_argument(call, 5, 0, 1) ? MSG_CMSG_CLOEXEC : 0));
}

int64_t call_receive_errors(Call *call) { return receive_rows(call, MSG_DONTWAIT | MSG_ERRQUEUE); }

// Sends with one call per message, because sendmmsg loses the error of any message but the first. The failed
// message's row gets -errno as its length.
static int send_singly(Batch *batch) {
  for (int i = 0; i < batch->count; i++) {
    ssize_t length;
    RETRY(length, sendmsg(batch->fd, &batch->messages[i].msg_hdr, SEND_FLAGS));
    batch->rows[i].length = or_errno(length);
    if (length < 0) return i > 0 ? i : -errno;
  }
  return batch->count;
}

int64_t call_sendmmsg(Call *call) {
  Batch batch;
  int count;
  bool singly = int_argument(call, 5, 0, 1);
  if (!prepare(call, &batch)) return -EFAULT;
  if (singly || batch.count == 1) return send_singly(&batch);
  RETRY(count, sendmmsg(batch.fd, batch.messages, batch.count, SEND_FLAGS));
  for (int i = 0; i < batch.count; i++) batch.rows[i].length = i < count ? batch.messages[i].msg_len : 0;
  return or_errno(count);
}

int64_t call_send_list(Call *call) {
  int fd = fd_argument(call, 0);
  uint32_t count;
  napi_value items[MAX_CHUNKS];
  struct iovec chunks[MAX_CHUNKS];
  bool valid = napi_get_array_length(call->env, call->values[1], &count) == napi_ok && count <= MAX_CHUNKS;
  // All items first: fetching one can run a getter, which could take an earlier one's memory away.
  for (uint32_t i = 0; valid && i < count; i++)
    valid = napi_get_element(call->env, call->values[1], i, &items[i]) == napi_ok;
  for (uint32_t i = 0; valid && i < count; i++) {
    napi_typedarray_type type;
    valid = napi_get_typedarray_info(call->env, items[i], &type, &chunks[i].iov_len, &chunks[i].iov_base, NULL,
                                     NULL) == napi_ok && type == napi_uint8_array;
  }
  if (!valid) refuse(call, 1, "an array of at most 1024 Uint8Arrays");
  if (call->failed) return 0;
  ssize_t sent;
  RETRY(sent, sendmsg(fd, &(struct msghdr){.msg_iov = chunks, .msg_iovlen = count}, SEND_FLAGS));
  return or_errno(sent);
}

int64_t call_sendto(Call *call) {
  int fd = fd_argument(call, 0);
  Bytes bytes = bytes_argument(call, 1, 0, SIZE_MAX);
  Bytes name = bytes_argument(call, 2, sizeof(sa_family_t), sizeof(struct sockaddr_storage));
  ssize_t count;
  if (call->failed) return 0;
  RETRY(count, sendto(fd, bytes.data, bytes.length, SEND_FLAGS, (struct sockaddr *)name.data, name.length));
  return or_errno(count);
}

int64_t call_discard_error(Call *call) {
  int fd = fd_argument(call, 0);
  return call->failed ? 0 : or_errno(recv(fd, NULL, 0, MSG_ERRQUEUE | MSG_DONTWAIT));
}

int64_t call_send_urgent(Call *call) {
  int fd = fd_argument(call, 0);
  uint8_t byte = int_argument(call, 1, 0, UINT8_MAX);
  return call->failed ? 0 : or_errno(send(fd, &byte, 1, SEND_FLAGS | MSG_OOB));
}

int64_t call_recv_urgent(Call *call) {
  int fd = fd_argument(call, 0);
  uint8_t byte;
  if (call->failed) return 0;
  ssize_t count = recv(fd, &byte, 1, MSG_DONTWAIT | MSG_OOB);
  return count == 1 ? byte : count == 0 ? -EAGAIN : -errno;
}

#define ON_SOCKET(name, call_name, flags)                       \
  int64_t call_##name(Call *call) {                             \
    int fd = fd_argument(call, 0);                              \
    Bytes bytes = bytes_argument(call, 1, 0, SIZE_MAX);         \
    ssize_t count;                                              \
    if (call->failed) return 0;                                 \
    RETRY(count, call_name(fd, bytes.data, bytes.length, flags)); \
    return or_errno(count);                                     \
  }

#define ON_DEVICE(name)                                                                   \
  int64_t call_##name(Call *call) {                                                       \
    int fd = fd_argument(call, 0);                                                        \
    Bytes bytes = bytes_argument(call, 1, 0, SIZE_MAX);                                   \
    ssize_t count = 0;                                                                    \
    if (!call->failed) WITHOUT_BLOCKING(count, fd, name(fd, bytes.data, bytes.length));   \
    return count;                                                                         \
  }

ON_DEVICE(read)
ON_DEVICE(write)
ON_SOCKET(recv, recv, MSG_DONTWAIT)
ON_SOCKET(peek, recv, MSG_DONTWAIT | MSG_PEEK)
ON_SOCKET(send, send, SEND_FLAGS)
