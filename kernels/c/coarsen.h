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

/* The coarse vertex that is being made. Its edges so far are [first, next), and `edge_to` finds one by its end. */
typedef struct {
  int32_t vertex, first, next;
  const int32_t *holder;
  int32_t *edge_to;
} Group;

static inline bool has_edge_to(Group group, int32_t d) {
  return (uint32_t)group.edge_to[d] - (uint32_t)group.first < (uint32_t)(group.next - group.first);
}

/* Returns where the group's edges end. In a large group few are new, so the branch is predicted well. */
static inline int32_t add_edges(Graph fine, int32_t v, Group group, Graph coarse) {
  for (int32_t e = fine.start[v], last = fine.start[v + 1]; e < last; e++) {
    int32_t d = group.holder[fine.neighbours[e]];
    if (d != group.vertex && d >= 0 && !has_edge_to(group, d)) coarse.neighbours[group.edge_to[d] = group.next++] = d;
  }
  return group.next;
}

/* The same, and sums their weights. In a matched pair about half are new, so it goes without branches. */
static inline int32_t add_weighted_edges(Graph fine, int32_t v, Group group, Graph coarse) {
  for (int32_t e = fine.start[v], last = fine.start[v + 1]; e < last;) {
    int32_t ends[PICKED], weights[PICKED], count = 0;
    for (int32_t end = last - e > PICKED ? e + PICKED : last; e < end; e++) {
      int32_t d = ends[count] = group.holder[fine.neighbours[e]];
      weights[count] = weight_of(fine.edge_weights, e);
      count += (d != group.vertex) & (d >= 0);
    }
    for (int32_t k = 0; k < count; k++) {
      int32_t d = ends[k], is_old = -has_edge_to(group, d);
      int32_t at = group.edge_to[d] = (group.edge_to[d] & is_old) | (group.next & ~is_old);
      coarse.neighbours[at] = d;
      coarse.edge_weights[at] = (coarse.edge_weights[at] & is_old) + weights[k];
      group.next += 1 + is_old;
    }
  }
  return group.next;
}

static int32_t contract(Graph fine, Grouping groups, Range run, int32_t next, Graph coarse, int32_t *edge_to) {
  for (int32_t c = run.begin; c < run.end; c++) {
    Group group = {c, next, next, groups.holder, edge_to};
    int32_t weight = 0;
    for (int32_t m = groups.start[c]; m < groups.start[c + 1]; m++) {
      int32_t v = groups.items[m];
      weight += weight_of(fine.weights, v);
      group.next = coarse.edge_weights ? add_weighted_edges(fine, v, group, coarse) : add_edges(fine, v, group, coarse);
    }
    coarse.weights[c] = weight;
    coarse.start[c + 1] = next = group.next;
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
    if (k + 2 * AHEAD < region.count) {
      const int32_t *ahead = graph.start + region.list[k + AHEAD];
      __builtin_prefetch(graph.start + region.list[k + 2 * AHEAD]);
      __builtin_prefetch(graph.neighbours + ahead[0]);
      __builtin_prefetch(graph.neighbours + ahead[1]);
    }
    for (int32_t e = graph.start[v], last = graph.start[v + 1]; e < last; e++) {
      int32_t u = region.slot[graph.neighbours[e]];
      if (u < 0) touched |= (uint32_t)(level + u) < WALL_BITS ? 1u << (level + u) : 0;
      else into.neighbours[next] = u, next += u != k;
    }
    into.start[k + 1] = next;
    walls[k] = (uint8_t)touched;
    total += into.weights[k] = weight_of(graph.weights, v);
  }
  return total;
}
