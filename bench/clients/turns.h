// What all load clients share. A client reads a number of milliseconds, loads the server for that
// long, waits for every answer, and prints the work done, the seconds it took and those spent idle.
#pragma once
#include "../servers/loopback.h"
#include <stdint.h>
#include <time.h>

#define STALL_SECONDS 10
#define CHECK(condition, fault) ((condition) ? (void)0 : (fputs(fault "\n", stderr), exit(1)))

static double idle_seconds;

static inline double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

// Clients spin rather than sleep: a server does not pay for waking a client on another machine either.
#define SPIN_UNTIL(condition) \
  for (double since = now(), last = since; !(condition) || (idle_seconds += last - since, 0); last = now())

#define MAX_MESSAGE 65536
#define NOISE_STARTS 4093
static unsigned char noise[NOISE_STARTS + MAX_MESSAGE];

// Neighbouring messages differ, so a stale answer or another connection's shows.
static inline const unsigned char *message_number(uint64_t number) { return noise + number % NOISE_STARTS; }

static void report_stall(int signal) {
  static const char text[] = "The server stalled.\n";
  _exit(write(STDERR_FILENO, text, sizeof text - 1) < 0 ? 2 : 1);
}

static inline void start_client(void) {
  end_with_parent();
  signal(SIGALRM, report_stall);
  alarm(STALL_SECONDS);
  for (size_t at = 0; at < sizeof noise; at++) noise[at] = random();
}

// `run_until` starts work until the deadline, finishes it, and says how much that was.
static inline void take_turns(double (*run_until)(double deadline)) {
  alarm(0);
  for (int milliseconds; scanf("%d", &milliseconds) == 1;) {
    alarm(STALL_SECONDS + milliseconds / 1000);
    idle_seconds = 0;
    double start = now(), done = run_until(start + milliseconds / 1e3), seconds = now() - start;
    alarm(0);
    printf("turn %f %f %f\n", done, seconds, idle_seconds);
    fflush(stdout);
  }
}
