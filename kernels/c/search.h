/* Breadth-first search by levels, and separators from those (George and Liu, 1978). O(edges). */
#include <string.h>

#include "sides.h"

typedef struct {
  int32_t *queue;
  uint8_t *seen;
  int32_t *level_end, *level_weight;
} Search;

static int32_t search(Graph graph, int32_t seeds, double reach, Search found) {
  int32_t *queue = found.queue, head = 0, tail = seeds, unseen = 0, levels = 0, behind = 0;
  uint8_t *seen = found.seen;
  if (graph.vertices == 0) return 0;
  memset(seen, 0, (size_t)graph.vertices);
  for (int32_t k = 0; k < seeds; k++) seen[queue[k]] = 1;
  for (;;) {
    int32_t end = tail, weight = 0;
    for (int32_t k = head; k < end; k++) weight += graph.weights[queue[k]];
    found.level_end[levels] = end;
    found.level_weight[levels++] = weight;
    behind += weight;
    if (behind > reach || end == graph.vertices) return levels;
    if (head == end) {
      while (seen[unseen]) unseen++;
      seen[queue[tail++] = unseen] = 1;
    }
    for (; head < end; head++) {
      if (head + AHEAD < tail) __builtin_prefetch(graph.neighbours + graph.start[queue[head + AHEAD]]);
      for (int32_t e = graph.start[queue[head]], last = graph.start[queue[head] + 1]; e < last; e++) {
        int32_t u = queue[tail] = graph.neighbours[e];
        tail += !seen[u];
        seen[u] = 1;
      }
    }
  }
}

/* Takes queue[0, cut.end) from the right. Only those from cut.begin on can have neighbours that stay there. */
static int32_t cut_off(Graph graph, const int32_t *queue, Range cut, int32_t total, Sides sides) {
  int32_t taken = 0, separated = 0, size = 0;
  memset(sides.side, RIGHT, (size_t)graph.vertices);
  for (int32_t k = 0; k < cut.end; k++) sides.side[queue[k]] = LEFT, taken += graph.weights[queue[k]];
  for (int32_t k = cut.begin; k < cut.end; k++) {
    int32_t v = queue[k], e = graph.start[v + 1] - 1;
    while (e >= graph.start[v] && sides.side[graph.neighbours[e]] != RIGHT) e--;
    if (e < graph.start[v]) continue;
    sides.side[sides.separator[size++] = v] = SEPARATOR;
    separated += graph.weights[v];
  }
  sides.weight[LEFT] = taken - separated, sides.weight[RIGHT] = total - taken, sides.weight[SEPARATOR] = separated;
  return size;
}

/* If no level is balanced, the cut goes through one. */
static int32_t sweep(Graph graph, const uint8_t *walls, int32_t seed, Search found, Sides sides) {
  int32_t seeds = 0, total = 0;
  for (int32_t v = 0; v < graph.vertices; v++) total += graph.weights[v];
  if (seed >= 0) found.queue[seeds++] = seed;
  for (int32_t v = 0; seed < 0 && v < graph.vertices; v++) found.queue[seeds] = v, seeds += (walls[v] >> ~seed) & 1;
  if (seeds == 0) return -1;

  int32_t levels = search(graph, seeds, 0.58 * total, found);
  double best_cost = INFINITY;
  Range cut = {0, 0};
  for (int32_t level = 0, behind = 0; level < levels; behind += found.level_weight[level++]) {
    int32_t weight = found.level_weight[level], ahead = total - behind - weight;
    double cost = split_cost(behind, ahead, weight);
    if (cost >= best_cost || ahead == 0 || !is_balanced(behind, ahead, weight)) continue;
    best_cost = cost;
    cut = (Range){level > 0 ? found.level_end[level - 1] : 0, found.level_end[level]};
  }
  for (int64_t weight = 0; best_cost == INFINITY && 2 * weight < total; cut.end++) {
    weight += graph.weights[found.queue[cut.end]];
  }
  return cut_off(graph, found.queue, cut, total, sides);
}
