/*
 * trsm. Every form comes down to x u = b with u upper, whose rows are independent: a tile of them is carried through
 * the triangle at the speed of a product. A solve from the left is the transpose of that, and a lower triangle is an
 * upper one whose indices run backwards.
 */

typedef struct {
  Operand u;
  /* The rows being solved, and a compact copy of what is known of them. */
  Element *x, *known;
  Index x_stride, known_stride;
  Element reciprocals[SOLVE_SIDE];
} RowSolve;

INLINE void solve_tile(const int vectors, const int columns, const RowSolve *s, Index column, Index rows) {
  const Index x_stride = s->x_stride, known_stride = s->known_stride;
  const Mask last = first_lanes(rows - (vectors - 1) * LANES);
  Sums sums;
  accumulate(vectors, columns, sums, (Panels){s->known, LANES, known_stride, false}, ALL_LANES,
             shifted(s->u, 0, column), column);

  Element *x = s->x + column * x_stride;
  UNROLLED for (int j = 0; j < columns; j++, x = advanced(x, x_stride)) {
    UNROLLED for (int v = 0; v < vectors; v++) {
      sums[j][v] = (v < vectors - 1 ? load(x + v * LANES) : load_masked(x + v * LANES, last)) - sums[j][v];
    }
  }
  const Operand u = shifted(s->u, column, column);
  UNROLLED for (int l = 0; l < columns; l++) {
    UNROLLED for (int v = 0; v < vectors; v++) sums[l][v] = multiple(sums[l][v], factor_of(s->reciprocals[column + l]));
    FOR_EACH_SUM(j, v) {
      if (j > l) sums[j][v] = minus_multiple(sums[j][v], sums[l][v], factor_of(value_at(u, l, j)));
    }
  }
  Element *known = s->known + column * known_stride;
  UNROLLED for (int j = 0; j < columns; j++, known = advanced(known, known_stride)) {
    UNROLLED for (int v = 0; v < vectors; v++) store(known + v * LANES, sums[j][v]);
  }
  if (s->x == s->known) return;
  x = s->x + column * x_stride;
  UNROLLED for (int j = 0; j < columns; j++, x = advanced(x, x_stride)) {
    UNROLLED for (int v = 0; v < vectors - 1; v++) store(x + v * LANES, sums[j][v]);
    store_masked(x + (vectors - 1) * LANES, last, sums[j][vectors - 1]);
  }
}

typedef void SolveTile(const RowSolve *, Index column, Index rows);

#define DEFINE(vectors, columns)                                                           \
  static void solve_tile_##vectors##_##columns(const RowSolve *s, Index column, Index rows) { \
    solve_tile(vectors, columns, s, column, rows);                                         \
  }
#define NAME(vectors, columns) solve_tile_##vectors##_##columns,
TILE_SHAPES(DEFINE)
static SolveTile *const solve_tiles[] = {TILE_SHAPES(NAME)};
#undef DEFINE
#undef NAME

/* Brings in the part of b that the next tile of rows will need at this column. */
INLINE void prefetch_unknowns(Side side, Block b, Index row, Index column) {
  if (side == RIGHT) {
    for (Index j = 0; j < TILE_COLUMNS; j++) prefetch_run(entry(b, row, column + j), TILE_ROWS + LINE_LENGTH - 1);
  } else {
    for (Index i = 0; i < TILE_ROWS; i++) __builtin_prefetch(entry(b, column, row + i));
  }
}

/* x t = b, or x t = b' from the left, for a triangle of at most SOLVE_SIDE. */
static void solve_rows(Scratch *scratch, Side side, const Triangle *t, const Block *unknowns) {
  const Block b = *unknowns;
  const Index size = side == RIGHT ? b.columns : b.rows, count = side == RIGHT ? b.rows : b.columns;
  const Index first = t->upper ? 0 : size - 1, direction = t->upper ? 1 : -1;
  const bool prefetch = b.stride * b.columns > CACHED_SPAN;

  Operand u = t->entries;
  if (count > 2 * TILE_ROWS && larger(u.down, u.across) > SOLVE_SIDE + PADDING) {
    Block compact = {scratch->triangle, size, size, SOLVE_SIDE + PADDING};
    copy(as_stored(u.down == 1 ? u : transposed(u)), compact);
    const Operand moved = operand(compact.at, 1, compact.stride, is_conjugated(u));
    u = u.down == 1 ? moved : transposed(moved);
  }
  RowSolve s;
  s.u = operand(shifted(u, first, first).at, direction * u.down, direction * u.across, is_conjugated(u));
  s.x = s.known = (Element *)scratch->solved + first * TILE_ROWS;
  s.x_stride = s.known_stride = direction * TILE_ROWS;
  for (Index j = 0; j < size; j++) {
    Element stored = t->diagonal == DIAGONAL_UNIT ? 1 : value_at(s.u, j, j);
    s.reciprocals[j] = t->diagonal == DIAGONAL_STORED ? reciprocal_of(stored) : stored;
  }

  for (Index i = 0, rows; i < count; i += rows) {
    rows = tile_height(count - i);
    Block across = {scratch->solved, rows, size, TILE_ROWS};
    if (side == RIGHT) {
      s.x = entry(b, i, first);
      s.x_stride = direction * b.stride;
    } else {
      copy(transposed(plain(corner(b, 0, i))), across);
    }
    for (Index j = 0; j < size; j += TILE_COLUMNS) {
      if (prefetch) prefetch_unknowns(side, b, i + rows, j);
      solve_tiles[shape_index(rows, smaller(TILE_COLUMNS, size - j))](&s, j, rows);
    }
    if (side == LEFT) copy(transposed(plain(across)), part(b, 0, i, size, rows));
  }
}

/* The same for any size, by halving the triangle. */
static void solve_halves(Scratch *scratch, Side side, const Triangle *t, const Block *b) {
  const Index size = side == RIGHT ? b->columns : b->rows;
  if (size <= SOLVE_SIDE) {
    solve_rows(scratch, side, t, b);
    return;
  }
  const Index half = round_up(size / 2, PANEL), starts[2] = {0, half}, sizes[2] = {half, size - half};
  Triangle triangles[2] = {*t, *t};
  Block halves[2];
  for (int h = 0; h < 2; h++) {
    triangles[h].entries = shifted(t->entries, starts[h], starts[h]);
    halves[h] = side == RIGHT ? part(*b, 0, starts[h], b->rows, sizes[h])
                              : part(*b, starts[h], 0, sizes[h], b->columns);
  }
  const int early = t->upper ? 0 : 1, late = 1 - early;
  const Operand coupling = shifted(t->entries, starts[early], starts[late]), known = plain(halves[early]);
  solve_halves(scratch, side, &triangles[early], &halves[early]);
  if (side == RIGHT) subtract_product(scratch, known, coupling, sizes[early], halves[late]);
  else subtract_product(scratch, transposed(coupling), known, sizes[early], halves[late]);
  solve_halves(scratch, side, &triangles[late], &halves[late]);
}

/* b = t^-1 b, or b t^-1. */
static inline void solve(Scratch *scratch, Side side, const Triangle *t, Block b) {
  if (b.rows == 0 || b.columns == 0) return;
  Triangle transpose = {transposed(t->entries), !t->upper, t->diagonal};
  solve_halves(scratch, side, side == RIGHT ? t : &transpose, &b);
}
