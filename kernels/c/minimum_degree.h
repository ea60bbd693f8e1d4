/*
 * Approximate minimum degree on a quotient graph (Amestoy, Davis and Duff, 1996), with a halo of vertices that count in
 * the degrees and are never eliminated (Pellegrini, Roman and Amestoy, 2000). A pivot is chosen by the fill that it
 * would add to its newest clique (Rothberg and Eisenstat, 1998).
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "amalgamate.h"
#include "graph.h"

enum { BUCKETS = 4096, RESOLUTION = 4, DENSE = ~0 };

/*
 * The region's vertices come first, and then the halo. A variable lists its elements, and then its variables; one of
 * the halo lists only elements. A pivot becomes an element, whose variables are listed from `first_element` on.
 */
typedef struct {
  int32_t count, all, least, remaining, pivots;
  uint32_t hash_mask;
  size_t first_element, tail, room;
  int32_t *lists;
  size_t *start;
  int32_t *length, *elements;
  /* Negative while in the newest element, and 0 once merged or eliminated. */
  int32_t *weight;
  /* For an element, the weight of its variables, and `outside` that of those not in the newest one: -1 if absorbed. */
  int32_t *degree, *outside, *visited, *mark;
  int32_t *bucket, *next, *previous, *chain;
  int32_t head[BUCKETS];
  Elimination tree;
} Quotient;

static inline void enqueue(Quotient *q, int32_t i, int32_t clique) {
  double d = q->degree[i], c = clique < d ? clique : d;
  double key = RESOLUTION * sqrt((d * (d - 1) - c * (c - 1)) / sqrt(q->weight[i]));
  int32_t bucket = q->bucket[i] = key < BUCKETS - 1 ? (int32_t)key : BUCKETS - 1;
  q->previous[i] = NONE;
  if ((q->next[i] = q->head[bucket]) != NONE) q->previous[q->next[i]] = i;
  q->head[bucket] = i;
  if (bucket < q->least) q->least = bucket;
}

static inline void dequeue(Quotient *q, int32_t i) {
  if (q->next[i] != NONE) q->previous[q->next[i]] = q->previous[i];
  if (q->previous[i] != NONE) q->next[q->previous[i]] = q->next[i];
  else q->head[q->bucket[i]] = q->next[i];
}

/* `halo` gets the halo's vertices. A vertex of it needs room for an element for each of its neighbours. */
static void load(Quotient *q, Graph graph, Selection region, int32_t *local, int32_t *halo) {
  for (int32_t i = 0; i < q->count; i++) local[region.list[i]] = i + 1;
  size_t next = 0;
  for (int32_t i = 0; i < q->count; i++) {
    int32_t v = region.list[i], degree = 0;
    q->start[i] = next;
    for (int32_t e = graph.start[v], last = graph.start[v + 1]; e < last; e++) {
      int32_t u = graph.neighbours[e];
      if (local[u] == 0) {
        if (region.slot[u] == DENSE) continue;
        halo[q->all - q->count] = u;
        q->length[q->all] = 0;
        local[u] = ++q->all;
      }
      int32_t j = local[u] - 1;
      if (j == i) continue;
      if (j >= q->count) q->length[j]++;
      q->lists[next++] = j;
      degree += weight_of(graph.weights, u);
    }
    q->length[i] = (int32_t)(next - q->start[i]);
    q->degree[i] = degree;
  }
  for (int32_t i = 0; i < q->all; i++) {
    int32_t v = i < q->count ? region.list[i] : halo[i - q->count];
    q->remaining += q->weight[i] = weight_of(graph.weights, v);
    q->elements[i] = q->mark[i] = local[v] = 0;
    if (i < q->count) continue;
    q->start[i] = next;
    next += (size_t)q->length[i];
    q->length[i] = 0;
  }
  q->first_element = q->tail = next;
  for (int32_t bucket = 0; bucket < BUCKETS; bucket++) q->head[bucket] = NONE;
  for (int32_t i = q->count - 1; i >= 0; i--) {
    q->visited[i] = q->chain[i] = q->tree.parent[i] = NONE;
    q->tree.pivots[i] = 0;
    enqueue(q, i, 0);
  }
}

/* The elements that are left never list more than the graph did, so there is room after this. */
static void compact(Quotient *q) {
  q->tail = q->first_element;
  for (int32_t k = 0; k < q->pivots; k++) {
    int32_t e = q->tree.sequence[k];
    if (q->outside[e] < 0) continue;
    memmove(q->lists + q->tail, q->lists + q->start[e], sizeof(int32_t) * (size_t)q->length[e]);
    q->start[e] = q->tail;
    q->tail += (size_t)q->length[e];
  }
}

static inline void take(Quotient *q, int32_t p, const int32_t *variables, int32_t count) {
  for (int32_t k = 0; k < count; k++) {
    int32_t i = variables[k], weight = q->weight[i];
    if (weight <= 0) continue;
    q->degree[p] += weight;
    q->weight[i] = -weight;
    q->lists[q->tail++] = i;
    if (i < q->count) dequeue(q, i);
  }
}

/* The new element has the variables of p and of its elements, which it absorbs. */
static void form_element(Quotient *q, int32_t p) {
  if (q->tail + (size_t)q->all > q->room) compact(q);
  const int32_t *list = q->lists + q->start[p];
  q->start[p] = q->tail;
  q->tree.pivots[p] = q->weight[p];
  q->tree.sequence[q->pivots++] = p;
  q->weight[p] = q->degree[p] = q->outside[p] = 0;
  for (int32_t k = 0; k < q->elements[p]; k++) {
    int32_t e = list[k];
    if (q->outside[e] < 0) continue;
    take(q, p, q->lists + q->start[e], q->length[e]);
    q->outside[e] = -1, q->tree.parent[e] = p;
  }
  take(q, p, list + q->elements[p], q->length[p] - q->elements[p]);
  q->length[p] = (int32_t)(q->tail - q->start[p]);
}

static void measure_outside(Quotient *q, int32_t p) {
  for (size_t at = q->start[p]; at < q->tail; at++) {
    int32_t i = q->lists[at], weight = -q->weight[i];
    const int32_t *list = q->lists + q->start[i];
    for (int32_t k = 0, count = q->elements[i]; k < count; k++) {
      int32_t e = list[k], outside = q->outside[e];
      if (outside < 0) continue;
      q->outside[e] = (q->visited[e] == p ? outside : q->degree[e]) - weight;
      q->visited[e] = p;
    }
  }
}

/* Drops what p covers from the list of i, and puts p in. A variable with nothing else is eliminated along with p. */
static inline void prune(Quotient *q, int32_t p, int32_t i) {
  int32_t *list = q->lists + q->start[i], kept = 0;
  int64_t degree = 0;
  uint32_t hash = 0;
  for (int32_t k = 0, count = q->elements[i]; k < count; k++) {
    int32_t e = list[k], outside = q->outside[e];
    if (outside > 0) degree += outside, hash += (uint32_t)e, list[kept++] = e;
    else if (outside == 0) q->outside[e] = -1, q->tree.parent[e] = p;
  }
  int32_t elements = kept;
  for (int32_t k = q->elements[i], count = q->length[i]; k < count; k++) {
    int32_t j = list[k], weight = q->weight[j], stays = -(weight > 0);
    degree += weight & stays, hash += (uint32_t)(j & stays);
    list[kept] = j;
    kept -= stays;
  }
  if (kept == 0 && i < q->count) {
    q->tree.pivots[p] -= q->weight[i], q->degree[p] += q->weight[i];
    q->weight[i] = 0, q->tree.parent[i] = p;
    return;
  }
  list[kept] = list[elements];
  list[elements] = p;
  q->elements[i] = elements + 1, q->length[i] = kept + 1;
  if (i >= q->count) return;
  if (degree < q->degree[i]) q->degree[i] = (int32_t)degree;
  /* Out of the queue, its links are free to chain the variables of one hash. */
  int32_t slot = q->bucket[i] = (int32_t)(hash & q->hash_mask);
  q->next[i] = q->chain[slot];
  q->chain[slot] = i;
}

/* Merges the variables of one hash that have the same list. */
static void merge_alike(Quotient *q, int32_t i, int32_t *stamp) {
  for (; i != NONE && q->next[i] != NONE; i = q->next[i]) {
    const int32_t *list = q->lists + q->start[i];
    int32_t length = q->length[i];
    if (*stamp == INT32_MAX) memset(q->mark, 0, sizeof(int32_t) * (size_t)q->all), *stamp = 0;
    ++*stamp;
    for (int32_t k = 0; k < length; k++) q->mark[list[k]] = *stamp;
    for (int32_t before = i, j = q->next[i]; j != NONE; j = q->next[j]) {
      const int32_t *other = q->lists + q->start[j];
      int32_t k = 0;
      if (q->length[j] == length) while (k < length && q->mark[other[k]] == *stamp) k++;
      if (k < length) {
        before = j;
        continue;
      }
      q->weight[i] += q->weight[j];
      q->weight[j] = 0, q->tree.parent[j] = i;
      q->next[before] = q->next[j];
    }
  }
}

static void requeue(Quotient *q, int32_t p) {
  size_t end = q->tail;
  q->remaining -= q->tree.pivots[p];
  q->tail = q->start[p];
  for (size_t at = q->start[p]; at < end; at++) {
    int32_t i = q->lists[at], weight = -q->weight[i];
    if (weight == 0) continue;
    q->weight[i] = weight;
    q->lists[q->tail++] = i;
    if (i >= q->count) continue;
    int32_t clique = q->degree[p] - weight, most = q->remaining - weight;
    q->degree[i] = q->degree[i] < most - clique ? q->degree[i] + clique : most;
    enqueue(q, i, clique);
  }
  q->length[p] = (int32_t)(q->tail - q->start[p]);
}

static bool eliminate_all(Quotient *q, double most_flops) {
  double flops = 0;
  for (int32_t stamp = 0;;) {
    while (q->least < BUCKETS && q->head[q->least] == NONE) q->least++;
    if (q->least == BUCKETS) return true;
    int32_t p = q->head[q->least];
    dequeue(q, p);
    form_element(q, p);
    measure_outside(q, p);
    for (size_t at = q->start[p]; at < q->tail; at++) prune(q, p, q->lists[at]);
    for (size_t at = q->start[p]; at < q->tail; at++) {
      int32_t i = q->lists[at];
      if (i >= q->count || q->weight[i] == 0) continue;
      merge_alike(q, q->chain[q->bucket[i]], &stamp);
      q->chain[q->bucket[i]] = NONE;
    }
    requeue(q, p);
    double k = q->tree.pivots[p], m = q->degree[p];
    flops += k * (m * (m + k) + k * k / 3);
    if (flops > most_flops) return false;
  }
}

static double minimum_degree(Graph graph, Selection region, uint8_t *starts_front, int32_t *local, double most_flops) {
  if (region.count <= 0) return true;
  size_t n = (size_t)region.count, edges = 0;
  for (size_t i = 0; i < n; i++) edges += (size_t)(graph.start[region.list[i] + 1] - graph.start[region.list[i]]);
  /* The halo is seldom near this bound, and pages that are never touched cost nothing. */
  size_t all = n + edges, room = 4 * edges + all;
  Quotient q = {.count = region.count, .all = region.count, .least = BUCKETS, .room = room};
  q.hash_mask = (UINT32_MAX >> __builtin_clz((uint32_t)region.count)) / 2;
  q.start = malloc(sizeof(size_t) * all + sizeof(int32_t) * (5 * all + 10 * n + room));
  if (!q.start) return NO_MEMORY;
  int32_t *free_words = (int32_t *)(q.start + all), *halo;
  int32_t **of_all[] = {&q.length, &q.elements, &q.weight, &q.mark, &halo};
  int32_t **of_region[] = {&q.degree, &q.outside, &q.visited,     &q.bucket,      &q.next,
                           &q.previous, &q.chain, &q.tree.parent, &q.tree.pivots, &q.tree.sequence};
  for (int k = 0; k < 5; k++, free_words += all) *of_all[k] = free_words;
  for (int k = 0; k < 10; k++, free_words += n) *of_region[k] = free_words;
  q.lists = free_words;

  load(&q, graph, region, local, halo);
  bool is_done = eliminate_all(&q, most_flops);
  if (is_done) {
    q.tree.count = region.count, q.tree.steps = q.pivots, q.tree.border = q.degree;
    Fronts fronts = {q.outside, q.visited, q.bucket, q.next, q.previous};
    order_by_fronts(q.tree, fronts, region.list, starts_front);
  }
  free(q.start);
  return is_done;
}
