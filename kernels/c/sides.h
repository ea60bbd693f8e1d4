/* The three sides of a bisection, and what is done with all of a region's. */
#ifndef SPANDREL_SIDES_H
#define SPANDREL_SIDES_H

#include <string.h>

#include "graph.h"

enum { LEFT, RIGHT, SEPARATOR };

typedef struct {
  uint8_t *side;
  int32_t *weight, *separator, size;
} Sides;

/* These two are as in contract/graph.ts. */
static bool is_balanced(double left, double right, double separator) {
  return (left > right ? left : right) <= 0.75 * (left + right + separator);
}

static double split_cost(double left, double right, double separator) {
  if (!is_balanced(left, right, separator)) return 4 * (left + right + separator) + (left > right ? left : right);
  double imbalance = (left - right) / (left + right + 1);
  return (separator + 0.5) * (1 + 2 * imbalance * imbalance);
}

static int32_t project(const uint8_t *coarse_side, const int32_t *holder, int32_t vertices, Sides sides) {
  int32_t size = 0;
  for (int32_t v = 0; v < vertices; v++) {
    sides.separator[size] = v;
    size += (sides.side[v] = coarse_side[holder[v]]) == SEPARATOR;
  }
  return size;
}

static int32_t split(Selection region, int32_t level, const uint8_t *side, int32_t *spare) {
  int32_t *list = region.list, left = 0, right = 0, separator = region.count;
  for (int32_t k = 0; k < region.count; k++) {
    int32_t v = list[k], taken = side[k];
    if (taken == SEPARATOR) {
      spare[--separator] = v;
      continue;
    }
    /* Written to both sides and kept on one, since a branch on the side could not be predicted. */
    list[left] = spare[right] = v;
    left += RIGHT - taken, right += taken - LEFT;
  }
  for (int32_t k = 0; k < right; k++) list[left + k] = spare[k];
  for (int32_t k = region.count - 1, at = left + right; k >= separator; k--) {
    region.slot[list[at++] = spare[k]] = ~level;
  }
  spare[0] = right;
  return left;
}

#endif
