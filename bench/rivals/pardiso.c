// MKL's PARDISO in double precision, which orders by METIS.
#include <mkl_pardiso.h>
#include <mkl_version.h>

#include "rival.h"

// Places in its array of parameters.
enum { STEPS_TAKEN = 6, MOST_STEPS = 7, SCALING = 10, MATCHING = 12, COUNT_FROM_ZERO = 34 };

#ifdef COMPLEX
static const int TYPES[] = {[DEFINITE] = 4, [SYMMETRIC] = 6, [GENERAL] = 13};
#else
static const int TYPES[] = {[DEFINITE] = 2, [SYMMETRIC] = -2, [GENERAL] = 11};
#endif

int main(int count, char **arguments) {
  require(count == 3, "usage: pardiso SYSTEM SOLUTION");
  System a = load_system(arguments[1]);
  const int type = TYPES[a.shape.kind], factors = 1, analyse_to_solve = 13, messages = 0;
  void *state[64] = {NULL};
  int parameters[64] = {0}, error = 0;
  pardisoinit(state, &type, parameters);
  parameters[COUNT_FROM_ZERO] = 1;
  // It perturbs small pivots and does not delay them, so all but a definite matrix needs these three.
  const int may_pivot = a.shape.kind != DEFINITE;
  parameters[SCALING] = parameters[MATCHING] = may_pivot;
  parameters[MOST_STEPS] = may_pivot ? 10 : 0;

  const double started = now();
  pardiso(state, &factors, &factors, &type, &analyse_to_solve, &a.shape.rows, a.values, a.row_start, a.column_index,
          NULL, &a.shape.right_sides, parameters, &messages, a.b, a.x, &error);
  if (error) return fprintf(stderr, "PARDISO's error %d\n", error), 1;
  report(&a, arguments[2], started, 1 + parameters[STEPS_TAKEN], __INTEL_MKL__, __INTEL_MKL_UPDATE__);
}
