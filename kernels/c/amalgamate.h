/* From the pivots of minimum degree to fronts in postorder, with small ones joined (Ashcraft and Grimes, 1989). */
#include <math.h>
#include <string.h>

#include "graph.h"

enum { NONE = -1 };

/* By vertex. One that was merged has no pivots, and its parent took it in. Any other's parent absorbed its element. */
typedef struct {
  int32_t count, steps;
  int32_t *sequence, *parent, *pivots, *border;
} Elimination;

/* Room for a number a vertex. */
typedef struct {
  int32_t *zeros, *own, *size, *next, *copy;
} Fronts;

/*
 * A child joins its parent if the front then stores few zeros: a larger share of a small one, whose overhead is what
 * counts. Trees with no border may join each other.
 */
static void amalgamate(Elimination tree, int32_t *zeros) {
  for (int32_t step = tree.steps - 1, root = NONE; step >= 0; step--) {
    int32_t p = tree.sequence[step];
    zeros[p] = 0;
    if (tree.border[p] == 0) tree.parent[p] = root, root = p;
  }
  for (int32_t step = 0; step < tree.steps; step++) {
    int32_t c = tree.sequence[step], p = tree.parent[c];
    if (p == NONE) continue;
    double k = (double)tree.pivots[c] + tree.pivots[p], entries = k * (k / 2 + tree.border[p]);
    double added = (double)tree.pivots[c] * (tree.pivots[p] + tree.border[p] - tree.border[c]);
    double all = added + zeros[c] + zeros[p];
    double allowed = fmin(24 + entries / 6, 200 + entries / 32);
    if (added > 0 && all > fmin(allowed, INT32_MAX)) continue;
    zeros[p] = all < INT32_MAX ? (int32_t)all : INT32_MAX;
    tree.pivots[p] += tree.pivots[c];
    tree.pivots[c] = 0;
  }
}

/* The front that a vertex has ended up in. */
static int32_t front_of(Elimination tree, int32_t i) {
  int32_t front = i;
  while (tree.pivots[front] == 0) front = tree.parent[front];
  for (int32_t above; i != front; i = above) above = tree.parent[i], tree.parent[i] = front;
  return front;
}

static void order_by_fronts(Elimination tree, Fronts f, int32_t *list, uint8_t *starts_front) {
  amalgamate(tree, f.zeros);
  for (int32_t i = 0; i < tree.count; i++) f.own[i] = f.size[i] = 0;
  for (int32_t i = 0; i < tree.count; i++) f.own[front_of(tree, i)]++;
  for (int32_t step = 0; step < tree.steps; step++) {
    int32_t p = tree.sequence[step];
    if (tree.pivots[p] == 0) continue;
    f.size[p] += f.own[p];
    if (tree.parent[p] != NONE) f.size[front_of(tree, tree.parent[p])] += f.size[p];
  }
  /* From the roots down, each subtree takes the end of what its parent has left. `size` becomes that end. */
  memset(starts_front, 0, (size_t)tree.count);
  for (int32_t step = tree.steps - 1, left = tree.count; step >= 0; step--) {
    int32_t p = tree.sequence[step];
    if (tree.pivots[p] == 0) continue;
    int32_t *end = tree.parent[p] == NONE ? &left : &f.size[front_of(tree, tree.parent[p])], first = *end - f.own[p];
    *end -= f.size[p];
    f.size[p] = f.next[p] = first;
    starts_front[first] = 1;
  }
  memcpy(f.copy, list, sizeof(int32_t) * (size_t)tree.count);
  for (int32_t i = 0; i < tree.count; i++) list[f.next[front_of(tree, i)]++] = f.copy[i];
}
