// CHOLMOD with its defaults, which try METIS where minimum degree fills much.
#include <cholmod.h>

#include "rival.h"

int main(int count, char **arguments) {
  require(count == 3, "usage: cholmod SYSTEM SOLUTION");
  System a = load_system(arguments[1]);
  const size_t n = a.shape.rows, right_sides = a.shape.right_sides;
  cholmod_common common;
  cholmod_start(&common);
  // The rows of the upper triangle are the columns of the lower.
  cholmod_sparse lower = {.nrow = n, .ncol = n, .nzmax = a.entries, .p = a.row_start, .i = a.column_index,
                          .x = a.values, .stype = -1, .itype = CHOLMOD_INT, .xtype = CHOLMOD_REAL,
                          .dtype = CHOLMOD_DOUBLE, .sorted = 1, .packed = 1};
  cholmod_dense b = {.nrow = n, .ncol = right_sides, .nzmax = n * right_sides, .d = n, .x = a.b,
                     .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};

  const double started = now();
  cholmod_factor *factor = cholmod_analyze(&lower, &common);
  require(factor && cholmod_factorize(&lower, factor, &common) && factor->minor == n, "CHOLMOD made no factor");
  cholmod_dense *x = cholmod_solve(CHOLMOD_A, factor, &b, &common);
  require(x != NULL, "CHOLMOD did not solve");
  a.x = x->x;
  report(&a, arguments[2], started, 1, CHOLMOD_MAIN_VERSION, CHOLMOD_SUB_VERSION);
}
