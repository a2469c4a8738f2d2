// Usage: bulk PORT. Sends as fast as the receiver takes it, and counts the megabytes that it confirms.
// With port 0 it listens for the receiver. servers/tally.js is the other half.
#include "stream.h"
#include <sys/mman.h>
#include <sys/sendfile.h>

#define PERIOD 251
// Odd, so that copies meet every alignment. Some are several times slower, and would favour a lucky buffer.
#define PIECE_BYTES (PERIOD * 4099)
#define PIECES_PER_RECEIPT 8

static unsigned char piece[PIECE_BYTES];
static struct stream stream;

#ifdef WITH_TLS
static void send_piece(void) { stream_write(&stream, piece, PIECE_BYTES); }
#else
// Copying into the kernel would make the sender slower than a good receiver. sendfile copies nothing.
static void send_piece(void) {
  static int file;
  if (!file) MUST((file = memfd_create("piece", 0)) > 0 && write(file, piece, PIECE_BYTES) == PIECE_BYTES);
  for (off_t sent = 0; sent < PIECE_BYTES;) {
    if (sendfile(stream.fd, file, &sent, PIECE_BYTES - sent) >= 0) continue;
    MUST(errno == EAGAIN);
    wait_for(&stream, POLLOUT);
  }
}
#endif

static double run_until(double deadline) {
  long receipts = 0;
  for (; now() < deadline; receipts++)
    for (int i = 0; i < PIECES_PER_RECEIPT; i++) send_piece();
  for (long missing = receipts; missing > 0;) {
    unsigned char received[4096];
    int count = stream_read(&stream, received, sizeof received);
    CHECK(count != 0, "The receiver ended the connection early.");
    CHECK(count <= missing, "The receiver got more than it was sent.");
    if (count == NOTHING_YET) wait_for(&stream, POLLIN);
    else missing -= count;
  }
  return receipts * PIECES_PER_RECEIPT * (PIECE_BYTES / 1e6);
}

int main(int count, char **arguments) {
  CHECK(count == 2, "Usage: bulk PORT");
  start_client();
  for (int at = 0; at < PIECE_BYTES; at++) piece[at] = at % PERIOD;
  int port = atoi(arguments[1]);
  if (port != 0) stream_open(&stream, port);
  else stream_start(&stream, accept4(open_announced(SOCK_STREAM), NULL, NULL, SOCK_NONBLOCK));
  // Where BBR is the default, its pacing would set the speed, not the receiver.
  MUST(setsockopt(stream.fd, IPPROTO_TCP, TCP_CONGESTION, "reno", 4) == 0);
  take_turns(run_until);
}
