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

/* What a front costs, counted in stored zeros: a fixed overhead, and the passing of its update to its parent. */
static double cost_of_front(double border) { return 40 + border * border / 24; }

/*
 * A child joins its parent if its columns then hold no more zeros than its front cost. The last child, which as a rule
 * is the largest, goes first. Trees with no border may join each other.
 */
static void amalgamate(Elimination tree, int32_t *zeros, int32_t *last_child, int32_t *sibling) {
  for (int32_t step = tree.steps - 1, root = NONE; step >= 0; step--) {
    int32_t p = tree.sequence[step];
    zeros[p] = 0, last_child[p] = NONE;
    if (tree.border[p] == 0) tree.parent[p] = root, root = p;
  }
  for (int32_t step = 0; step < tree.steps; step++) {
    int32_t p = tree.sequence[step];
    for (int32_t c = last_child[p]; c != NONE; c = sibling[c]) {
      double added = tree.pivots[c] * ((double)tree.pivots[p] + tree.border[p] - tree.border[c]);
      if (added > 0 && added + zeros[c] > cost_of_front(tree.border[c])) continue;
      zeros[p] = (int32_t)fmin(added + zeros[c] + zeros[p], INT32_MAX);
      tree.pivots[p] += tree.pivots[c];
      tree.pivots[c] = 0;
    }
    if (tree.parent[p] != NONE) sibling[p] = last_child[tree.parent[p]], last_child[tree.parent[p]] = p;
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
  amalgamate(tree, f.zeros, f.own, f.size);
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
