#include <stdio.h>

// This program's own peak resident bytes. ru_maxrss would start from the size of the process that started it.
static long peak_bytes(void) {
  FILE *status = fopen("/proc/self/status", "r");
  char line[256];
  long kibibytes = 0;
  while (status && fgets(line, sizeof line, status)) sscanf(line, "VmHWM: %ld", &kibibytes);
  if (status) fclose(status);
  return 1024 * kibibytes;
}
