/* The innermost loop of products and solves: a tile of sums that stays in registers. */

/* A complex column has two sums, so a complex tile is half as wide and makes the same steps. */
#define TILE_COLUMNS (REGISTERS / 4 / PARTS)

enum { TILE_VECTORS = 3, TILE_ROWS = TILE_VECTORS * LANES };
_Static_assert(+TILE_ROWS <= +TALLEST_TILE, "a tile must fit the scratch");

typedef Vector Sums[TILE_COLUMNS][TILE_VECTORS];

/* A left operand, packed or in place: a vector of rows is contiguous, and the next one is `vector_step` further. */
typedef struct {
  const Element *at;
  Index vector_step, across;
  bool conjugated;
} Panels;

#define FOR_EACH_SUM(j, v) \
  UNROLLED for (int j = 0; j < columns; j++) UNROLLED for (int v = 0; v < vectors; v++)

/* at + step, hidden from the optimizer, which would work out every address of a tile in advance and spill them. */
INLINE Element *advanced(Element *at, Index step) {
  at += step;
  __asm__ volatile("" : "+r"(at));
  return at;
}

INLINE Vector part_of(const Element *at, int part) { return splat(((const Real *)at)[part]); }

/* sums = a b. Each is added up in order of depth, so its bits do not depend on the tile in which it falls. */
INLINE void accumulate(const int vectors, const int columns, Sums sums, Panels a, Mask last, Operand b, Index depth) {
  FOR_EACH_SUM(j, v) sums[j][v] = splat(0);
#if COMPLEX
  /* The products with the imaginary parts of b are kept apart, so that the loop has no shuffle and no sign. */
  Sums others;
  FOR_EACH_SUM(j, v) others[j][v] = splat(0);
#endif
  for (; depth > 0; depth--, a.at += a.across, b.at += b.down) {
    Vector left[TILE_VECTORS];
    UNROLLED for (int v = 0; v < vectors; v++) {
      const Element *at = a.at + v * a.vector_step;
      left[v] = v < vectors - 1 || (__builtin_constant_p(last) && last == ALL_LANES) ? load(at) : load_masked(at, last);
    }
    FOR_EACH_SUM(j, v) sums[j][v] = plus_product(sums[j][v], left[v], part_of(b.at + j * b.across, 0));
#if COMPLEX
    FOR_EACH_SUM(j, v) others[j][v] = plus_product(others[j][v], left[v], part_of(b.at + j * b.across, 1));
#endif
  }
#if COMPLEX
  FOR_EACH_SUM(j, v) {
    sums[j][v] = conjugated_if(a.conjugated, sums[j][v] + turned(a.conjugated != b.conjugated, others[j][v]));
  }
#endif
}

/* The rows of the next tile. Four vectors are split evenly, since a tile of one cannot keep the multipliers busy. */
INLINE Index tile_height(Index rows_left) {
  return rows_left <= TILE_ROWS ? rows_left : rows_left <= 4 * LANES ? 2 * LANES : TILE_ROWS;
}

INLINE Index vectors_in(Index rows) { return (Index)((size_t)(rows + LANES - 1) / LANES); }

/* Expands to EACH(vectors, columns) for every shape of tile, in the order of `shape_index`. */
#define TILE_HEIGHTS(EACH, columns) EACH(1, columns) EACH(2, columns) EACH(3, columns)
#define TWO_WIDTHS(EACH, first, second) TILE_HEIGHTS(EACH, first) TILE_HEIGHTS(EACH, second)
#if TILE_COLUMNS == 2
#define TILE_SHAPES(EACH) TWO_WIDTHS(EACH, 1, 2)
#elif TILE_COLUMNS == 4
#define TILE_SHAPES(EACH) TWO_WIDTHS(EACH, 1, 2) TWO_WIDTHS(EACH, 3, 4)
#else
#define TILE_SHAPES(EACH) TWO_WIDTHS(EACH, 1, 2) TWO_WIDTHS(EACH, 3, 4) TWO_WIDTHS(EACH, 5, 6) TWO_WIDTHS(EACH, 7, 8)
#endif

INLINE Index shape_index(Index rows, Index columns) { return (columns - 1) * TILE_VECTORS + vectors_in(rows) - 1; }
