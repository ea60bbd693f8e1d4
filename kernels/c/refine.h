/*
 * Fiduccia-Mattheyses refinement of a vertex separator. A pass pushes the separator one way only: a vertex leaves it
 * for one side, and its neighbours on the other side enter. It climbs over worse states, then returns to the best.
 */
#include "sides.h"

enum { MOST_PASSES = 12 };

/* The separator's vertices, by how much weight it would gain if they left. `place` is one more than a position. */
typedef struct {
  int32_t size, *place, *items, *keys;
} Heap;

/* Adds an item, or lowers its key. It goes ahead of the equal keys on its path. */
static inline void offer(Heap *heap, int32_t item, int32_t key) {
  int32_t at = heap->place[item] == 0 ? heap->size++ : heap->place[item] - 1;
  for (int32_t parent; at > 0 && heap->keys[parent = (at - 1) >> 1] >= key; at = parent) {
    heap->keys[at] = heap->keys[parent];
    heap->place[heap->items[at] = heap->items[parent]] = at + 1;
  }
  heap->keys[at] = key;
  heap->place[heap->items[at] = item] = at + 1;
}

static inline int32_t pop(Heap *heap) {
  int32_t least = heap->items[0], size = --heap->size, item = heap->items[size], key = heap->keys[size], at = 0;
  for (int32_t child = 1; child < size; child = 2 * at + 1) {
    child += (child + 1 < size) & (heap->keys[child + 1] < heap->keys[child]);
    if (heap->keys[child] > key) break;
    heap->keys[at] = heap->keys[child];
    heap->place[heap->items[at] = heap->items[child]] = at + 1;
    at = child;
  }
  heap->keys[at] = key;
  heap->place[heap->items[at] = item] = at + 1;
  heap->place[least] = 0;
  return least;
}

/* Takes u into the separator, which makes it cheaper for its neighbours there to leave. */
static inline void admit(Graph graph, uint8_t *side, Heap *heap, int32_t u) {
  int32_t shrinking = side[u], weight = weight_of(graph.weights, u), growth = -weight;
  side[u] = OUTSIDE; /* For now, since it may be its own neighbour. */
  for (int32_t e = graph.start[u], last = graph.start[u + 1]; e < last; e++) {
    int32_t w = graph.neighbours[e];
    growth += weight_of(graph.weights, w) & -(side[w] == shrinking);
    if (side[w] == SEPARATOR) offer(heap, w, heap->keys[heap->place[w] - 1] - weight);
  }
  side[u] = SEPARATOR;
  offer(heap, u, growth);
}

/* One pass. Its log has v for a vertex that entered the separator, ~v for one that left. True if it did better. */
static bool push(Graph graph, Sides *sides, int32_t growing, int32_t patience, int32_t *place, int32_t *work) {
  size_t n = (size_t)graph.vertices;
  Heap heap = {0, place, work, work + n};
  int32_t *log = work + 2 * n, *weight = sides->weight, *separator = sides->separator;
  int32_t shrinking = LEFT + RIGHT - growing, total = weight[LEFT] + weight[RIGHT] + weight[SEPARATOR];
  uint8_t *side = sides->side;
  for (int32_t k = 0; k < sides->size; k++) {
    int32_t v = separator[k], growth = -weight_of(graph.weights, v);
    for (int32_t e = graph.start[v], last = graph.start[v + 1]; e < last; e++) {
      growth += weight_of(graph.weights, graph.neighbours[e]) & -(side[graph.neighbours[e]] == shrinking);
    }
    offer(&heap, v, growth);
  }

  if (patience / 3 > sides->size) patience = 3 * sides->size;
  int32_t grown = weight[growing], shrunk = weight[shrinking];
  size_t length = 0, best_length = 0;
  double best_cost = split_cost(grown, shrunk, weight[SEPARATOR]);
  for (int32_t fruitless = 0; heap.size > 0 && fruitless < patience; fruitless++) {
    int32_t v = pop(&heap);
    grown += weight_of(graph.weights, v);
    if (!is_balanced(grown, 0, total - grown)) break;
    side[v] = (uint8_t)growing;
    log[length++] = ~v;
    for (int32_t e = graph.start[v], last = graph.start[v + 1]; e < last; e++) {
      int32_t u = graph.neighbours[e];
      if (side[u] != shrinking) continue;
      shrunk -= weight_of(graph.weights, u);
      log[length++] = u;
      admit(graph, side, &heap, u);
    }
    double cost = split_cost(grown, shrunk, total - grown - shrunk);
    if (cost >= best_cost) continue;
    best_cost = cost, best_length = length, fruitless = -1;
    weight[growing] = grown, weight[shrinking] = shrunk;
  }
  while (heap.size > 0) heap.place[heap.items[--heap.size]] = 0;

  while (length > best_length) {
    int32_t entry = log[--length];
    side[entry < 0 ? ~entry : entry] = (uint8_t)(entry < 0 ? SEPARATOR : shrinking);
  }
  if (length == 0) return false;
  int32_t size = 0;
  for (int32_t k = 0; k < sides->size; k++) {
    if (side[separator[k]] == SEPARATOR) separator[size++] = separator[k];
  }
  for (size_t k = 0; k < length; k++) {
    if (log[k] >= 0 && side[log[k]] == SEPARATOR) separator[size++] = log[k];
  }
  sides->size = size;
  weight[SEPARATOR] = total - weight[LEFT] - weight[RIGHT];
  return true;
}

static int32_t refine(Graph graph, Sides sides, int32_t patience, int32_t *place, int32_t *work) {
  if (sides.size == 0) return 0;
  int32_t growing = sides.weight[LEFT] < sides.weight[RIGHT] ? LEFT : RIGHT;
  for (int32_t pass = 0; pass < MOST_PASSES; pass++, growing = LEFT + RIGHT - growing) {
    if (!push(graph, &sides, growing, patience, place, work) && pass > 0) break;
  }
  return sides.size;
}
