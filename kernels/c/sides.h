/* The three sides of a bisection, and what is done with all of a region's. */
#ifndef SPANDREL_SIDES_H
#define SPANDREL_SIDES_H

#include <string.h>

#include "graph.h"

enum { LEFT, RIGHT, SEPARATOR, OUTSIDE };

typedef struct {
  int32_t count;
  int32_t *list, *weights;
} Excerpt;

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

static int32_t restrict_to(Excerpt fine, const int32_t *holder, Excerpt into, uint8_t *side) {
  int32_t count = 0;
  for (int32_t k = 0; k < fine.count; k++) {
    int32_t v = fine.list[k], c = holder[v], is_new = side[c] == OUTSIDE;
    side[c] = RIGHT;
    into.list[count] = c;
    into.weights[c] = (into.weights[c] & (is_new - 1)) + weight_of(fine.weights, v);
    count += is_new;
  }
  return count;
}

static int32_t project(const uint8_t *coarse_side, const int32_t *holder, Excerpt fine, Sides sides) {
  int32_t size = 0;
  for (int32_t k = 0; k < fine.count; k++) {
    int32_t v = sides.separator[size] = fine.list[k];
    size += (sides.side[v] = coarse_side[holder[v]]) == SEPARATOR;
  }
  return size;
}

static void release(Excerpt excerpt, uint8_t *side, uint8_t *by_position) {
  for (int32_t k = 0; k < excerpt.count; k++) {
    if (by_position) by_position[k] = side[excerpt.list[k]];
    side[excerpt.list[k]] = OUTSIDE;
  }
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
