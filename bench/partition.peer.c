/*
 * Reads a symmetric pattern and an ordering of it as 32-bit integers: n, the n + 1 row starts, the column indices, and
 * the order. Prints the fill and flops of that ordering, then the fill, flops and seconds of METIS's.
 */
#include <stdio.h>
#include <stdlib.h>
#include <suitesparse/cholmod.h>
#include <time.h>

static int *read_integers(size_t count) {
  int *values = malloc(count * sizeof(int));
  if (values == NULL || fread(values, sizeof(int), count, stdin) != count) exit(1);
  return values;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void print_cost(cholmod_sparse *a, int *order, cholmod_common *common) {
  cholmod_factor *factor = cholmod_analyze_p(a, order, NULL, 0, common);
  if (factor == NULL) exit(1);
  printf("%.17g %.17g ", common->lnz, common->fl);
  cholmod_free_factor(&factor, common);
}

int main(void) {
  int n = *read_integers(1);
  int *start = read_integers(n + 1);
  int *index = read_integers(start[n]);
  int *order = read_integers(n);
  cholmod_sparse a = {.nrow = n, .ncol = n, .nzmax = start[n], .p = start, .i = index, .stype = 1,
                      .itype = CHOLMOD_INT, .xtype = CHOLMOD_PATTERN, .sorted = 1, .packed = 1};
  cholmod_common common;
  cholmod_start(&common);
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_GIVEN;
  common.supernodal = CHOLMOD_SIMPLICIAL;
  print_cost(&a, order, &common);

  double before = now();
  if (!cholmod_metis(&a, NULL, 0, 0, order, &common)) return 1;
  double seconds = now() - before;
  print_cost(&a, order, &common);
  printf("%g\n", seconds);
  return 0;
}
