// When preloaded, makes each process a host whose file locks no other host sees: every lock is
// granted, and none is ever found.
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdarg>

int control_file(int descriptor, int command, ...) __asm__("fcntl");
int control_large_file(int descriptor, int command, ...) __asm__("fcntl64")
    __attribute__((alias("fcntl")));

int control_file(int descriptor, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  if (command == F_OFD_GETLK) static_cast<struct flock*>(argument)->l_type = F_UNLCK;
  if (command == F_OFD_GETLK || command == F_OFD_SETLK) return 0;
  return static_cast<int>(syscall(SYS_fcntl, descriptor, command, argument));
}
