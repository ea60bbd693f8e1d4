#ifndef SPANDREL_BOUNDARY_H
#define SPANDREL_BOUNDARY_H

#include "kernels.h"

enum { MOST_ARGUMENTS = 16 };

/* One call of a kernel. Its numbers come in the order of api.ts, a block as four and a form as its code. */
typedef struct {
  Context context;
  /* Of the element type of the entry that is called. */
  const KernelSet *set;
  const double *next_argument;
  /* The one argument that is not a number, or NULL. */
  const int32_t *map;
  Index map_length;
  double result;
} Call;

/* Checks the arguments and, unless that records a fault, runs the kernel. */
typedef struct {
  const char *name;
  void (*run)(Call *);
  bool takes_map;
} Entry;

enum { ENTRY_COUNT = 19 };
extern const Entry d_entries[ENTRY_COUNT], z_entries[ENTRY_COUNT], s_entries[ENTRY_COUNT], c_entries[ENTRY_COUNT];

#endif
