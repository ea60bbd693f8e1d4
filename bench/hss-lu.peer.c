/*
 * Solves with the kinetic-energy Toeplitz matrix by OpenBLAS's dense LU, whose time does not depend on the entries.
 * Usage: peer N. Prints the seconds of the solve alone, and what ran it.
 */
#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

void dgesv_(int *, int *, double *, int *, int *, double *, int *, int *);

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **arguments) {
  if (count != 2) return 2;
  int n = atoi(arguments[1]), one = 1, info, *pivots = malloc(n * sizeof(int));
  const size_t bytes = (((size_t)n * n * sizeof(double) >> 21) + 1) << 21;
  double *a = aligned_alloc(1 << 21, bytes), *b = calloc(n, sizeof(double));
  if (!a || !b || !pivots) return 1;
#ifdef MADV_HUGEPAGE
  /* Our heap has huge pages too. */
  madvise(a, bytes, MADV_HUGEPAGE);
#endif
  for (long j = 0; j < n; j++) {
    const double x = drand48() - 0.5;
    for (long i = 0; i < n; i++) {
      a[i + j * n] = i == j ? M_PI * M_PI / 6 : ((i - j) % 2 == 0 ? 1.0 : -1.0) / ((i - j) * (i - j));
      b[i] += a[i + j * n] * x;
    }
  }
  const double started = now();
  dgesv_(&n, &one, a, &n, pivots, b, &n, &info);
  const double seconds = now() - started;
  printf("%.2f %.0f GFLOP/s, %d threads, %s\n", seconds, 2e-9 / 3 * n * n * n / seconds, openblas_get_num_threads(),
         openblas_get_config());
  return info != 0;
}
