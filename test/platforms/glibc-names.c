// What a Node that was built for glibc, and its C++ library, need before musl's loader will run them.
// npm has no Node for musl. The binding uses none of these, as `npm run release` checks.
#include <fcntl.h>
#include <stdlib.h>

char __libc_single_threaded;
void *__libc_stack_end;
unsigned __cpu_model[4];

const char *gnu_get_libc_version(void) { return "2.28"; }
int fcntl64(int fd, int command, long argument) { return fcntl(fd, command, argument); }

#define IGNORED(name) int name(void) { return 0; }
IGNORED(__cpu_indicator_init)
IGNORED(__cxa_thread_atexit_impl)
IGNORED(__register_atfork)

#define UNUSED(name) void name(void) { abort(); }
UNUSED(__strftime_l)
UNUSED(_dl_find_object)
UNUSED(arc4random)
UNUSED(backtrace)
UNUSED(backtrace_symbols)
UNUSED(getcontext)
UNUSED(makecontext)
UNUSED(setcontext)
