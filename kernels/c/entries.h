/* The passes over a matrix's entries on their way into the cells. */
#ifndef SPANDREL_ENTRIES_H
#define SPANDREL_ENTRIES_H

#include <string.h>

#include "graph.h"

typedef struct {
  const int32_t *start, *neighbours;
  const double *values, *mirrored;
} Rows;

static inline uint32_t stir(uint32_t hash, uint32_t word, uint32_t factor) {
  uint32_t product = (hash ^ word) * factor;
  return product ^ (product >> 15);
}

static void survey_rows(Rows rows, int32_t origin, Range range, double *totals) {
  uint32_t one = 0, other = 0;
  memset(totals, 0, 8 * sizeof(double));
  for (int32_t row = range.begin; row < range.end; row++) {
    double sum = 0, magnitude = 0, diagonal = 0;
    for (int32_t e = rows.start[row], last = rows.start[row + 1], i = origin + row; e < last; e++) {
      int32_t j = rows.neighbours[e];
      double value = rows.values[e] + 0.0;
      sum += value, magnitude += fabs(value);
      if (j == i) diagonal = value;
      uint64_t bits;
      memcpy(&bits, &value, sizeof bits);
      uint32_t low = (uint32_t)bits, high = (uint32_t)(bits >> 32), sign = (uint32_t)((j > i) - (j < i));
      uint32_t near = (uint32_t)(i < j ? i : j), far = (uint32_t)(i < j ? j : i);
      one += sign * stir(stir(stir(near * 0x9e3779b1 + far, high, 0x85ebca6b), low, 0xc2b2ae35), 0, 0x27d4eb2f);
      other += sign * stir(stir(stir(far * 0x165667b1 + near, low, 0x2c1b3c6d), high, 0x297a2d39), 0, 0x7feb352d);
    }
    if (diagonal != 0) totals[diagonal > 0 ? 2 : 3]++;
    totals[diagonal > 0 ? 4 : 6] += sum, totals[diagonal > 0 ? 5 : 7] += magnitude;
  }
  totals[0] = one, totals[1] = other;
}

static void hash_rows(Graph graph, const int32_t *keys, Range range, int32_t *hashes) {
  for (int32_t v = range.begin; v < range.end; v++) {
    uint32_t hash = (uint32_t)keys[v];
    for (int32_t e = graph.start[v], last = graph.start[v + 1]; e < last; e++) {
      hash += (uint32_t)(keys[graph.neighbours[e]] & -(graph.neighbours[e] != v));
    }
    hashes[v] = (int32_t)hash;
  }
}

typedef struct {
  const int32_t *numbers, *hashes;
  int32_t most;
} Twins;

static int32_t label_twins(Graph graph, Twins twins, Range range, int32_t *labels) {
  int32_t count = 0;
  for (int32_t v = range.begin; v < range.end; v++) {
    int32_t label = 0, before = 0, hash = twins.hashes[v], own = twins.numbers[v];
    for (int32_t e = graph.start[v], last = graph.start[v + 1]; e < last; e++) {
      int32_t u = graph.neighbours[e];
      if ((twins.hashes[u] != hash) | (u == v) || twins.numbers[u] > own) continue;
      if (before++ % twins.most == 0) label = twins.numbers[u];
    }
    count += (labels[v] = before % twins.most == 0 ? own : label) == own;
  }
  return count;
}

typedef struct {
  const int32_t *spots, *first_side, *side_interface, *side_start, *first_cell, *cells;
} Whereabouts;

typedef struct {
  Range range;
  const int32_t *sources, *cells, *targets;
} CopyBatch;

/* `diagonal` is NULL where the entries are only counted. The others are NULL also where there are none. */
typedef struct {
  int32_t *later;
  double *lower, *upper, *diagonal;
} CellEntries;

/* In a list that is not empty, the first position whose value is at least `wanted`, or else the last. */
static inline int32_t locate(const int32_t *values, int32_t begin, int32_t end, int32_t wanted) {
  for (int32_t count = end - begin; count > 1; count -= count / 2) {
    begin += (count / 2) & -(values[begin + count / 2 - 1] < wanted);
  }
  return begin;
}

/* Both interfaces lie on the cell. Whether it is the first for which that holds. */
static bool is_first_common(const Whereabouts *w, int32_t cell, int32_t p, int32_t q) {
  bool is_fewer = w->first_cell[p + 1] - w->first_cell[p] <= w->first_cell[q + 1] - w->first_cell[q];
  int32_t few = is_fewer ? p : q, many = is_fewer ? q : p;
  for (int32_t k = w->first_cell[few]; k < w->first_cell[few + 1] && w->cells[k] < cell; k++) {
    int32_t at = locate(w->cells, w->first_cell[many], w->first_cell[many + 1], w->cells[k]);
    if (w->cells[at] == w->cells[k]) return false;
  }
  return true;
}

/* Where interface q starts in the cell, for a vertex whose spot is in `own`; -1 if the edge is not the cell's. */
static inline int32_t start_in(const Whereabouts *w, int32_t cell, int32_t own, int32_t q) {
  int32_t side = locate(w->side_interface, w->first_side[cell], w->first_side[cell + 1], q);
  bool is_taken = w->side_interface[side] == q && (own >= 0 || is_first_common(w, cell, ~own, q));
  return is_taken ? w->side_start[side] : -1;
}

/* Returns where the list ends. */
static int32_t list_copy(Rows rows, const Whereabouts *w, int32_t v, int32_t cell, CellEntries into, int32_t at) {
  const int32_t *spots = w->spots;
  int32_t own = spots[2 * (size_t)v], place = spots[2 * (size_t)v + 1], known = own >= 0 ? own : INT32_MAX, base = 0;
  for (int32_t e = rows.start[v], last = rows.start[v + 1]; e < last;) {
    /* First the later entries are picked out, without a branch. A cell's interfaces follow its interior, in order. */
    int32_t picked[PICKED], count = 0;
    for (int32_t end = last - e > PICKED ? e + PICKED : last; e < end; e++) {
      const int32_t *spot = spots + 2 * (size_t)rows.neighbours[e];
      picked[count] = e;
      count += (spot[0] < own) | ((spot[0] == own) & (spot[1] > place));
      if (rows.neighbours[e] == v && into.diagonal) into.diagonal[v] = rows.values[e];
    }
    if (!into.diagonal && own >= 0) {
      at += count;
      continue;
    }
    for (int32_t k = 0; k < count; k++) {
      const int32_t *spot = spots + 2 * (size_t)rows.neighbours[picked[k]];
      if (spot[0] != known) known = spot[0], base = known >= 0 ? 0 : start_in(w, cell, own, ~known);
      if (base < 0) continue;
      if (into.diagonal) {
        into.later[at] = base + (spot[1] >> 1);
        into.lower[at] = (rows.mirrored ? rows.mirrored : rows.values)[picked[k]];
        if (rows.mirrored) into.upper[at] = rows.values[picked[k]];
      }
      at++;
    }
  }
  return at;
}

static void list_cell_entries(Rows rows, Whereabouts where, CopyBatch batch, int32_t *start, CellEntries into) {
  for (int32_t k = batch.range.begin; k < batch.range.end; k++) {
    int32_t list = batch.targets ? batch.targets[k] : k;
    if (batch.targets && into.later && k + 2 * AHEAD < batch.range.end) {
      __builtin_prefetch(start + batch.targets[k + 2 * AHEAD]);
      __builtin_prefetch(into.later + start[batch.targets[k + AHEAD]], 1);
      __builtin_prefetch(into.lower + start[batch.targets[k + AHEAD]], 1);
    }
    if (into.diagonal) list_copy(rows, &where, batch.sources[k], batch.cells[k], into, start[list]);
    else start[list + 1] = list_copy(rows, &where, batch.sources[k], batch.cells[k], (CellEntries){0}, 0);
  }
}

#endif
