// Times a SuiteSparse solver with its default settings. Prints its seconds and its peak resident bytes.
// usage: peer cholmod|umfpack|spqr FILE.mtx
#include <SuiteSparseQR_C.h>
#include <cholmod.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <umfpack.h>

#include "peak.h"

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static int by_cholesky(cholmod_sparse *a, cholmod_dense *b, cholmod_common *common) {
  cholmod_factor *factor = cholmod_l_analyze(a, common);
  return factor && cholmod_l_factorize(a, factor, common) && factor->minor == factor->n &&
         cholmod_l_solve(CHOLMOD_A, factor, b, common);
}

static int by_lu(cholmod_sparse *a, cholmod_dense *b, cholmod_common *common) {
  void *analysis, *factor;
  cholmod_dense *x = cholmod_l_copy_dense(b, common);
  return umfpack_dl_symbolic(a->nrow, a->ncol, a->p, a->i, a->x, &analysis, NULL, NULL) == UMFPACK_OK &&
         umfpack_dl_numeric(a->p, a->i, a->x, analysis, &factor, NULL, NULL) == UMFPACK_OK &&
         umfpack_dl_solve(UMFPACK_A, a->p, a->i, a->x, x->x, b->x, factor, NULL, NULL) == UMFPACK_OK;
}

int main(int count, char **arguments) {
  FILE *file = count == 3 ? fopen(arguments[2], "r") : NULL;
  if (!file) return 2;
  cholmod_common common;
  cholmod_l_start(&common);
  cholmod_sparse *a = cholmod_l_read_sparse(file, &common);
  if (!a) return 2;
  const char *solver = arguments[1];
  int symmetric = strcmp(solver, "cholmod") == 0;
  if (symmetric != (a->stype != 0)) {
    cholmod_sparse *stored = a;
    a = cholmod_l_copy(stored, symmetric, 1, &common);
    cholmod_l_free_sparse(&stored, &common);
  }
  cholmod_l_sort(a, &common);
  cholmod_dense *b = cholmod_l_ones(a->nrow, 1, CHOLMOD_REAL, &common);

  double start = now();
  int solved = symmetric                        ? by_cholesky(a, b, &common)
               : strcmp(solver, "umfpack") == 0 ? by_lu(a, b, &common)
                                                : SuiteSparseQR_C_backslash_default(a, b, &common) != NULL;
  double seconds = now() - start;
  printf("%f %ld\n", seconds, peak_bytes());
  return !solved;
}
