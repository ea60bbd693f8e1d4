/* Smaller graphs from larger ones: by heavy-edge matching (Karypis and Kumar, 1998), and by taking a part. O(edges). */
#include "graph.h"

enum { UNMATCHED = -1, WALL_BITS = 8 };

static int32_t match(Graph graph, int32_t heaviest, Grouping pairs) {
  int32_t *holder = pairs.holder, count = 0, listed = 0;
  for (int32_t v = 0; v < graph.vertices; v++) holder[v] = UNMATCHED;
  pairs.start[0] = 0;
  for (int32_t v = 0; v < graph.vertices; v++) {
    if (holder[v] != UNMATCHED) continue;
    int32_t room = heaviest - graph.weights[v], mate = v;
    /* The best edge weight over vertex weight so far, as a fraction. */
    double above = 0, below = 1;
    for (int32_t e = graph.start[v], last = graph.start[v + 1]; e < last; e++) {
      int32_t u = graph.neighbours[e], weight = graph.weights[u];
      double edge = weight_of(graph.edge_weights, e) & -((holder[u] == UNMATCHED) & (weight <= room));
      if (edge * below > above * weight) above = edge, below = weight, mate = u;
    }
    holder[v] = holder[mate] = count;
    pairs.items[listed++] = v;
    if (mate != v) pairs.items[listed++] = mate;
    pairs.start[++count] = listed;
  }
  return count;
}

static int32_t contract(Graph fine, Grouping groups, Range run, int32_t next, Graph coarse, int32_t *edge_to) {
  for (int32_t c = run.begin; c < run.end; c++) {
    int32_t first = next, weight = 0;
    for (int32_t m = groups.start[c]; m < groups.start[c + 1]; m++) {
      int32_t v = groups.items[m];
      weight += weight_of(fine.weights, v);
      for (int32_t e = fine.start[v], last = fine.start[v + 1]; e < last; e++) {
        int32_t d = groups.holder[fine.neighbours[e]];
        if (d == c || d < 0) continue;
        if ((uint32_t)edge_to[d] - (uint32_t)first >= (uint32_t)(next - first)) {
          if (coarse.edge_weights) coarse.edge_weights[next] = weight_of(fine.edge_weights, e);
          coarse.neighbours[edge_to[d] = next++] = d;
        } else if (coarse.edge_weights) coarse.edge_weights[edge_to[d]] += weight_of(fine.edge_weights, e);
      }
    }
    coarse.weights[c] = weight;
    coarse.start[c + 1] = next;
  }
  return next;
}

static int32_t extract(Graph graph, Selection region, int32_t level, Graph into, uint8_t *walls) {
  int32_t next = 0, total = 0;
  for (int32_t k = 0; k < region.count; k++) region.slot[region.list[k]] = k;
  into.start[0] = 0;
  for (int32_t k = 0; k < region.count; k++) {
    int32_t v = region.list[k];
    uint32_t touched = 0;
    if (k + AHEAD < region.count) __builtin_prefetch(graph.neighbours + graph.start[region.list[k + AHEAD]]);
    for (int32_t e = graph.start[v], last = graph.start[v + 1]; e < last; e++) {
      int32_t u = region.slot[graph.neighbours[e]];
      if (u < 0) touched |= (uint32_t)(level + u) < WALL_BITS ? 1u << (level + u) : 0;
      else if (u != k) into.neighbours[next++] = u;
    }
    into.start[k + 1] = next;
    walls[k] = (uint8_t)touched;
    total += into.weights[k] = weight_of(graph.weights, v);
  }
  return total;
}
