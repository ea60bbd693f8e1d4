// What the rivals' programs share. Each is run as: PROGRAM SYSTEM SOLUTION [SETTING...]
// SYSTEM is written by bench/rivals.support.ts, which also checks SOLUTION.
#include <complex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "../peak.h"

#ifdef COMPLEX
typedef double complex Scalar;
#else
typedef double Scalar;
#endif

#define RTOL 1e-10

enum { DEFINITE, SYMMETRIC, GENERAL };

typedef struct {
  int rows, columns, kind, right_sides;
  // 3 for elasticity, which alone comes with coordinates, and otherwise 1.
  int per_node;
} Shape;

// Compressed rows. A factorization gets only the upper triangle of a symmetric matrix, with all of its diagonal.
typedef struct {
  Shape shape;
  int entries, *row_start, *column_index;
  Scalar *values, *b, *x;
  double *node_coordinates;
} System;

static void require(int holds, const char *what) {
  if (holds) return;
  fprintf(stderr, "%s\n", what);
  exit(1);
}

static void *zeros(size_t count, size_t size) {
  void *memory = calloc(count + 1, size);
  require(memory != NULL, "out of memory");
  return memory;
}

static void *read_array(FILE *file, size_t count, size_t size) {
  void *array = zeros(count, size);
  require(fread(array, size, count, file) == count, "the system's file is cut short");
  return array;
}

static System load_system(const char *path) {
  FILE *file = fopen(path, "rb");
  require(file != NULL, "cannot open the system's file");
  const Shape shape = *(Shape *)read_array(file, 1, sizeof(Shape));
  System a = {.shape = shape};
  a.row_start = read_array(file, shape.rows + 1, sizeof(int));
  a.entries = a.row_start[shape.rows];
  a.column_index = read_array(file, a.entries, sizeof(int));
  a.values = read_array(file, a.entries, sizeof(Scalar));
  a.b = read_array(file, (size_t)shape.rows * shape.right_sides, sizeof(Scalar));
  if (shape.per_node > 1) a.node_coordinates = read_array(file, shape.columns, sizeof(double));
  a.x = zeros((size_t)shape.columns * shape.right_sides, sizeof(Scalar));
  fclose(file);
  return a;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

// Stops the clock, stores x, and prints the seconds, the peak resident bytes, the iterations and the version.
static void report(const System *a, const char *path, double started, int iterations, int major, int minor) {
  printf("%f %ld %d %d.%d\n", now() - started, peak_bytes(), iterations, major, minor);
  const size_t count = (size_t)a->shape.columns * a->shape.right_sides;
  FILE *file = fopen(path, "wb");
  require(file && fwrite(a->x, sizeof(Scalar), count, file) == count && fclose(file) == 0, "cannot store the solution");
}
