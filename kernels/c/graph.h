/* The kernels of contract/graph.ts, and of the files that it takes in, which say what each does. */
#ifndef SPANDREL_GRAPH_H
#define SPANDREL_GRAPH_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* An absent array is NULL, and an empty one may be. */
typedef union {
  int32_t *ints;
  uint8_t *bytes;
  double *doubles, number;
} Argument;

enum { MOST_GRAPH_ARGUMENTS = 20, GRAPH_ENTRY_COUNT = 31 };

/* A loop that jumps about in memory prefetches this many steps ahead. */
enum { AHEAD = 8 };
/* A loop that picks out edges without a branch takes this many at a time. */
enum { PICKED = 128 };

/* What a kernel returns if it could get no working memory. */
#define NO_MEMORY (-INFINITY)

typedef struct {
  const char *name;
  /* A letter for each argument: i for an Int32Array, b for a Uint8Array, d for a Float64Array, n for a number. */
  const char *signature;
  double (*run)(const Argument *);
} GraphEntry;

extern const GraphEntry graph_entries[GRAPH_ENTRY_COUNT];

/* The kernels of contract/iteration.ts are called in the same way. */
enum { ITERATION_ENTRY_COUNT = 8 };
extern const GraphEntry iteration_entries[ITERATION_ENTRY_COUNT];

typedef struct {
  int32_t vertices;
  int32_t *start, *neighbours, *weights, *edge_weights;
} Graph;

typedef struct {
  int32_t *start, *items, *holder;
} Grouping;

typedef struct {
  int32_t count;
  int32_t *list, *slot;
} Selection;

typedef struct {
  int32_t begin, end;
} Range;

static inline int32_t weight_of(const int32_t *weights, int32_t index) { return weights ? weights[index] : 1; }

#endif
