// PETSc's CG, with the preconditioner that the settings name. For elasticity it is given the rigid-body modes.
#include <petscksp.h>

#include "rival.h"

enum { MOST_ITERATIONS = 2000 };

int main(int count, char **arguments) {
  require(count >= 3, "usage: petsc SYSTEM SOLUTION [OPTION...]");
  PetscCall(PetscInitialize(&count, &arguments, NULL, NULL));
  System a = load_system(arguments[1]);
  const int n = a.shape.rows;
  Mat matrix;
  PetscCall(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, n, n, a.row_start, a.column_index, a.values, &matrix));
  PetscCall(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
  if (a.node_coordinates) {
    Vec nodes;
    MatNullSpace rigid;
    PetscCall(MatSetBlockSize(matrix, a.shape.per_node));
    PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, a.shape.per_node, n, a.node_coordinates, &nodes));
    PetscCall(MatNullSpaceCreateRigidBody(nodes, &rigid));
    PetscCall(MatSetNearNullSpace(matrix, rigid));
  }
  Vec b, x;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, a.b, &b));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, a.x, &x));
  KSP cg;
  PetscCall(KSPCreate(PETSC_COMM_SELF, &cg));
  PetscCall(KSPSetOperators(cg, matrix, matrix));
  PetscCall(KSPSetType(cg, KSPCG));
  PetscCall(KSPSetNormType(cg, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetTolerances(cg, RTOL, 0, 1e30, MOST_ITERATIONS));
  PetscCall(KSPSetFromOptions(cg));

  const double started = now();
  PetscInt iterations;
  PetscCall(KSPSolve(cg, b, x));
  PetscCall(KSPGetIterationNumber(cg, &iterations));
  report(&a, arguments[2], started, iterations, PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR);
  return PetscFinalize();
}
