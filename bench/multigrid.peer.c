// Times hypre's CG with a V-cycle of BoomerAMG at its defaults, on a symmetric matrix.
// Prints its seconds, its peak resident bytes, its iterations, and 1 if it converged.
// usage: peer FILE.mtx
#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <cholmod.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#include "peak.h"

enum { MOST_ITERATIONS = 300 };

static HYPRE_ParCSRMatrix matrix_of(cholmod_sparse *a) {
  const int last = (int)a->nrow - 1, *start = a->p;
  HYPRE_IJMatrix entries;
  HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, last, 0, last, &entries);
  HYPRE_IJMatrixSetObjectType(entries, HYPRE_PARCSR);
  HYPRE_IJMatrixInitialize(entries);
  for (int row = 0; row <= last; row++) {
    int length = start[row + 1] - start[row];
    HYPRE_IJMatrixSetValues(entries, 1, &length, &row, (int *)a->i + start[row], (double *)a->x + start[row]);
  }
  HYPRE_IJMatrixAssemble(entries);
  void *matrix;
  HYPRE_IJMatrixGetObject(entries, &matrix);
  return matrix;
}

// Uniform in [-size / 2, size / 2).
static HYPRE_ParVector random_vector(int length, double size) {
  HYPRE_IJVector entries;
  HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, length - 1, &entries);
  HYPRE_IJVectorSetObjectType(entries, HYPRE_PARCSR);
  HYPRE_IJVectorInitialize(entries);
  for (int row = 0; row < length; row++) HYPRE_IJVectorSetValues(entries, 1, &row, &(double){size * (drand48() - 0.5)});
  HYPRE_IJVectorAssemble(entries);
  void *vector;
  HYPRE_IJVectorGetObject(entries, &vector);
  return vector;
}

int main(int count, char **arguments) {
  FILE *file = count == 2 ? fopen(arguments[1], "r") : NULL;
  if (!file) return 2;
  MPI_Init(NULL, NULL);
  HYPRE_Init();
  cholmod_common common;
  cholmod_start(&common);
  cholmod_sparse *stored = cholmod_read_sparse(file, &common);
  if (!stored) return 2;
  cholmod_sparse *whole = cholmod_copy(stored, 0, 1, &common);
  cholmod_free_sparse(&stored, &common);
  HYPRE_ParCSRMatrix a = matrix_of(whole);
  HYPRE_ParVector b = random_vector((int)whole->nrow, 1), x = random_vector((int)whole->nrow, 0);
  cholmod_free_sparse(&whole, &common);

  HYPRE_Solver cycle, cg;
  HYPRE_BoomerAMGCreate(&cycle);
  HYPRE_BoomerAMGSetMaxIter(cycle, 1);
  HYPRE_BoomerAMGSetTol(cycle, 0);
  HYPRE_ParCSRPCGCreate(MPI_COMM_SELF, &cg);
  HYPRE_ParCSRPCGSetTwoNorm(cg, 1);
  HYPRE_ParCSRPCGSetTol(cg, 1e-10);
  HYPRE_ParCSRPCGSetMaxIter(cg, MOST_ITERATIONS);
  HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, cycle);

  double start = MPI_Wtime();
  HYPRE_ParCSRPCGSetup(cg, a, b, x);
  HYPRE_ParCSRPCGSolve(cg, a, b, x);
  double seconds = MPI_Wtime() - start, residual;
  int iterations;
  HYPRE_ParCSRPCGGetNumIterations(cg, &iterations);
  HYPRE_ParCSRPCGGetFinalRelativeResidualNorm(cg, &residual);
  printf("%f %ld %d %d\n", seconds, peak_bytes(), iterations, residual <= 1e-10);
  return MPI_Finalize();
}
