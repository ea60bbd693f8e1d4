// MUMPS with METIS, as the preconditioner of an iteration in double precision. With SINGLE it factors in single
// precision. A setting, if there is one, is the tolerance of its block low-rank compression.
#include <mpi.h>

#include "rival.h"

#if defined(COMPLEX) && defined(SINGLE)
#include <cmumps_c.h>
#define mumps cmumps_c
typedef CMUMPS_STRUC_C Solver;
typedef float complex Stored;
#elif defined(COMPLEX)
#include <zmumps_c.h>
#define mumps zmumps_c
typedef ZMUMPS_STRUC_C Solver;
typedef double complex Stored;
#elif defined(SINGLE)
#include <smumps_c.h>
#define mumps smumps_c
typedef SMUMPS_STRUC_C Solver;
typedef float Stored;
#else
#include <dmumps_c.h>
#define mumps dmumps_c
typedef DMUMPS_STRUC_C Solver;
typedef double Stored;
#endif

#ifdef COMPLEX
#define CONJUGATE(z) conj(z)
#else
#define CONJUGATE(z) (z)
#endif

// Counted from 1, as in the manual.
#define ICNTL(k) icntl[(k) - 1]
#define CNTL(k) cntl[(k) - 1]

enum { START = -1, SOLVE = 3, ANALYSE_AND_FACTOR = 4, WORLD = -987654, METIS = 5, MOST_ITERATIONS = 300 };

static void run(Solver *solver, int job) {
  solver->job = job;
  mumps(solver);
  if (solver->infog[0] >= 0) return;
  fprintf(stderr, "MUMPS's error %d\n", solver->infog[0]);
  exit(1);
}

// From here on, the columns of `a` count from 1 too.
static void factor(Solver *solver, System *a, const char *tolerance) {
  *solver = (Solver){.par = 1, .comm_fortran = WORLD, .sym = a->shape.kind == GENERAL ? 0 : 1 + a->shape.kind};
  run(solver, START);
  solver->ICNTL(1) = solver->ICNTL(2) = solver->ICNTL(3) = solver->ICNTL(4) = 0;
  solver->ICNTL(7) = METIS;
  solver->ICNTL(14) = 100;  // Per cent of spare room, for delayed pivots. What is not touched is not resident.
  if (tolerance) {
    solver->ICNTL(35) = 2;  // Keep the factor compressed.
    solver->ICNTL(36) = 1;  // Compress a panel before it is solved with.
    solver->CNTL(7) = atof(tolerance);
  }
  solver->n = solver->lrhs = a->shape.rows;
  solver->nnz = a->entries;
  solver->irn = zeros(a->entries, sizeof(int));
  solver->jcn = a->column_index;
  Stored *values = sizeof(Stored) == sizeof(Scalar) ? (void *)a->values : zeros(a->entries, sizeof(Stored));
  for (int row = 0; row < a->shape.rows; row++) {
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++) {
      solver->irn[k] = row + 1;
      solver->jcn[k]++;
      values[k] = a->values[k];
    }
  }
  solver->a = (void *)values;
  run(solver, ANALYSE_AND_FACTOR);
  require(solver->infog[6] == METIS, "this MUMPS was built without METIS");
}

// y += A x for `width` vectors, whose entries of one row lie side by side.
static inline void multiply(const System *a, int width, const Scalar *restrict x, Scalar *restrict y) {
  const int is_triangle = a->shape.kind != GENERAL;
  for (size_t row = 0; row < (size_t)a->shape.rows; row++) {
    Scalar sum[width];
    for (int s = 0; s < width; s++) sum[s] = 0;
    for (int k = a->row_start[row]; k < a->row_start[row + 1]; k++) {
      const size_t column = a->column_index[k] - 1;
      const Scalar value = a->values[k];
      for (int s = 0; s < width; s++) sum[s] += value * x[column * width + s];
      if (!is_triangle || column == row) continue;
      for (int s = 0; s < width; s++) y[column * width + s] += value * x[row * width + s];
    }
    for (int s = 0; s < width; s++) y[row * width + s] += sum[s];
  }
}

enum { PANEL = 8 };

// For all right-hand sides, with a pass over the matrix for each panel of them.
static Scalar *times_matrix(const System *a, const Scalar *x) {
  const size_t n = a->shape.rows, count = a->shape.right_sides;
  Scalar *y = zeros(n * count, sizeof(Scalar));
  size_t done = 0;
  for (; done + PANEL <= count; done += PANEL) {
    Scalar *in = zeros(2 * n * PANEL, sizeof(Scalar)), *out = in + n * PANEL;
    for (size_t k = 0; k < n * PANEL; k++) in[k] = x[(done + k % PANEL) * n + k / PANEL];
    multiply(a, PANEL, in, out);
    for (size_t k = 0; k < n * PANEL; k++) y[(done + k % PANEL) * n + k / PANEL] = out[k];
    free(in);
  }
  for (; done < count; done++) multiply(a, 1, x + done * n, y + done * n);
  return y;
}

static Scalar *times_inverse(Solver *solver, const Scalar *r, int right_sides) {
  const size_t count = (size_t)solver->n * right_sides;
  Stored *work = zeros(count, sizeof(Stored));
  for (size_t k = 0; k < count; k++) work[k] = r[k];
  solver->rhs = (void *)work;
  solver->nrhs = right_sides;
  run(solver, SOLVE);
  if (sizeof(Stored) == sizeof(Scalar)) return (void *)work;
  Scalar *z = zeros(count, sizeof(Scalar));
  for (size_t k = 0; k < count; k++) z[k] = work[k];
  free(work);
  return z;
}

static Scalar dot(size_t n, const Scalar *x, const Scalar *y) {
  Scalar sum = 0;
  for (size_t k = 0; k < n; k++) sum += CONJUGATE(x[k]) * y[k];
  return sum;
}

static void add_multiple(size_t n, Scalar factor, const Scalar *x, Scalar *y) {
  for (size_t k = 0; k < n; k++) y[k] += factor * x[k];
}

// The generalized conjugate residual method, which has the iterates of flexible GMRES. For a definite matrix it is
// flexible CG: it tests against z in place of q = A z, and keeps one earlier direction. The right-hand sides go in
// step, so that MUMPS solves for all at once. b becomes the residual.
static int iterate(Solver *solver, System *a) {
  const size_t n = a->shape.rows, count = a->shape.right_sides;
  Scalar *z[MOST_ITERATIONS], *q[MOST_ITERATIONS], *r = a->b;
  const int is_definite = a->shape.kind == DEFINITE;
  double goal[count], squares[MOST_ITERATIONS][count];
  for (size_t s = 0; s < count; s++) goal[s] = RTOL * RTOL * creal(dot(n, r + s * n, r + s * n));
  for (int step = 0, oldest = 0; step < MOST_ITERATIONS; step++) {
    z[step] = times_inverse(solver, r, count);
    q[step] = times_matrix(a, z[step]);
    const Scalar *test = is_definite ? z[step] : q[step];
    size_t converged = 0;
    for (size_t s = 0, at = 0; s < count; s++, at += n) {
      for (int earlier = oldest; earlier < step; earlier++) {
        const Scalar overlap = dot(n, q[earlier] + at, test + at) / squares[earlier][s];
        add_multiple(n, -overlap, q[earlier] + at, q[step] + at);
        add_multiple(n, -overlap, z[earlier] + at, z[step] + at);
      }
      squares[step][s] = creal(dot(n, test + at, q[step] + at));
      const Scalar length = dot(n, test + at, r + at) / squares[step][s];
      add_multiple(n, length, z[step] + at, a->x + at);
      add_multiple(n, -length, q[step] + at, r + at);
      converged += creal(dot(n, r + at, r + at)) <= goal[s];
    }
    if (converged == count) return step + 1;
    for (; is_definite && oldest < step; oldest++) free(z[oldest]), free(q[oldest]);
  }
  return MOST_ITERATIONS;
}

int main(int count, char **arguments) {
  require(count >= 3, "usage: mumps SYSTEM SOLUTION [TOLERANCE]");
  MPI_Init(NULL, NULL);
  System a = load_system(arguments[1]);
  Solver solver;
  const double started = now();
  factor(&solver, &a, arguments[3]);
  const int iterations = iterate(&solver, &a);
  int major = 0, minor = 0;
  sscanf(MUMPS_VERSION, "%d.%d", &major, &minor);
  report(&a, arguments[2], started, iterations, major, minor);
  return MPI_Finalize();
}
