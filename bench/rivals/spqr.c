// SuiteSparseQR, which applies Q as it goes and does not keep it. It orders by METIS if there is a setting.
#include <SuiteSparseQR_C.h>

#include "rival.h"

// It takes columns, with 64-bit indices. The rows are freed, so that its peak holds one copy.
static cholmod_sparse *into_columns(System *a, cholmod_common *common) {
  cholmod_sparse *rows =
      cholmod_l_allocate_sparse(a->shape.columns, a->shape.rows, a->entries, 1, 1, 0, CHOLMOD_REAL, common);
  require(rows != NULL, "out of memory");
  for (int row = 0; row <= a->shape.rows; row++) ((SuiteSparse_long *)rows->p)[row] = a->row_start[row];
  for (int k = 0; k < a->entries; k++) ((SuiteSparse_long *)rows->i)[k] = a->column_index[k];
  memcpy(rows->x, a->values, a->entries * sizeof(double));
  free(a->row_start), free(a->column_index), free(a->values);
  cholmod_sparse *columns = cholmod_l_transpose(rows, 1, common);
  cholmod_l_free_sparse(&rows, common);
  return columns;
}

int main(int count, char **arguments) {
  require(count >= 3, "usage: spqr SYSTEM SOLUTION [metis]");
  System a = load_system(arguments[1]);
  const size_t rows = a.shape.rows, right_sides = a.shape.right_sides;
  cholmod_common common;
  cholmod_l_start(&common);
  cholmod_sparse *columns = into_columns(&a, &common);
  cholmod_dense b = {.nrow = rows, .ncol = right_sides, .nzmax = rows * right_sides, .d = rows, .x = a.b,
                     .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};

  const double started = now();
  const int ordering = count > 3 ? SPQR_ORDERING_METIS : SPQR_ORDERING_DEFAULT;
  cholmod_dense *x = SuiteSparseQR_C_backslash(ordering, SPQR_DEFAULT_TOL, columns, &b, &common);
  require(x != NULL, "SPQR did not solve");
  a.x = x->x;
  report(&a, arguments[2], started, 1, SPQR_MAIN_VERSION, SPQR_SUB_VERSION);
}
