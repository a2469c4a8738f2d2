// One message on a stream, and the check of its echo, byte for byte.
#pragma once
#include "stream.h"

struct exchange {
  const unsigned char *expected;
  int missing;
};

static inline void ask(struct stream *stream, struct exchange *exchange, int size) {
  static uint64_t asked;
  *exchange = (struct exchange){message_number(asked++), size};
  stream_write(stream, exchange->expected, size);
}

// Reads what has come, and says whether that completed the echo.
static inline int answered(struct stream *stream, struct exchange *exchange) {
  static unsigned char echo[MAX_MESSAGE + 1];
  int count = stream_read(stream, echo, sizeof echo);
  if (count == NOTHING_YET) return 0;
  CHECK(count > 0, "The server ended the connection early.");
  CHECK(count <= exchange->missing, "The server sent more than it was sent.");
  CHECK(memcmp(echo, exchange->expected, count) == 0, "The server echoed a wrong byte.");
  exchange->expected += count;
  return (exchange->missing -= count) == 0;
}
