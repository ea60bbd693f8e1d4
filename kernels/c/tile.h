/* The innermost loop of products and solves: a tile of sums that stays in registers. */

enum { TILE_VECTORS = 3, TILE_ROWS = TILE_VECTORS * LANES };
_Static_assert(+TILE_ROWS <= +TALLEST_TILE, "a tile must fit the scratch");

typedef Vector Sums[TILE_COLUMNS][TILE_VECTORS];

/* A left operand, packed or in place: a vector of rows is contiguous, and the next one is `vector_step` further. */
typedef struct {
  const double *at;
  Index vector_step, across;
} Panels;

#define FOR_EACH_SUM(j, v) \
  UNROLLED for (int j = 0; j < columns; j++) UNROLLED for (int v = 0; v < vectors; v++)

/* at + step, hidden from the optimizer, which would work out every address of a tile in advance and spill them. */
INLINE double *advanced(double *at, Index step) {
  at += step;
  __asm__ volatile("" : "+r"(at));
  return at;
}

/* sums = a b. Each is added up in order of depth, so its bits do not depend on the tile in which it falls. */
INLINE void accumulate(const int vectors, const int columns, Sums sums, Panels a, Mask last, Operand b, Index depth) {
  FOR_EACH_SUM(j, v) sums[j][v] = splat(0);
  for (; depth > 0; depth--, a.at += a.across, b.at += b.down) {
    Vector left[TILE_VECTORS];
    UNROLLED for (int v = 0; v < vectors; v++) {
      const double *at = a.at + v * a.vector_step;
      left[v] = v < vectors - 1 || (__builtin_constant_p(last) && last == ALL_LANES) ? load(at) : load_masked(at, last);
    }
    FOR_EACH_SUM(j, v) sums[j][v] = plus_product(sums[j][v], left[v], splat(b.at[j * b.across]));
  }
}

/* The rows of the next tile. Four vectors are split evenly, since a tile of one cannot keep the multipliers busy. */
INLINE Index tile_height(Index rows_left) {
  return rows_left <= TILE_ROWS ? rows_left : rows_left <= 4 * LANES ? 2 * LANES : TILE_ROWS;
}

INLINE Index vectors_in(Index rows) { return (Index)((size_t)(rows + LANES - 1) / LANES); }

/* Expands to EACH(vectors, columns) for every shape of tile, in the order of `shape_index`. */
#define TILE_HEIGHTS(EACH, columns) EACH(1, columns) EACH(2, columns) EACH(3, columns)
#define NARROW_TILES(EACH) TILE_HEIGHTS(EACH, 1) TILE_HEIGHTS(EACH, 2) TILE_HEIGHTS(EACH, 3) TILE_HEIGHTS(EACH, 4)
#define WIDE_TILES(EACH) TILE_HEIGHTS(EACH, 5) TILE_HEIGHTS(EACH, 6) TILE_HEIGHTS(EACH, 7) TILE_HEIGHTS(EACH, 8)
#if TILE_COLUMNS == 8
#define TILE_SHAPES(EACH) NARROW_TILES(EACH) WIDE_TILES(EACH)
#else
#define TILE_SHAPES(EACH) NARROW_TILES(EACH)
#endif

INLINE Index shape_index(Index rows, Index columns) { return (columns - 1) * TILE_VECTORS + vectors_in(rows) - 1; }
