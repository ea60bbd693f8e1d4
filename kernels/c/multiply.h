/*
 * gemm and syrk. Small operands are read where they lie; large ones are first packed, a cache block at a time.
 * Packing only moves numbers, and the depth is always cut at the same places, so strides may decide on it.
 */

/* One product of cache blocks. */
typedef struct {
  Panels a;
  Operand b;
  /* From one strip of TILE_COLUMNS columns of b to the next. */
  Index strip_step;
  Index depth;
  Real alpha, beta;
  Block c;
  /* Entry (i, j) of c is left out where i < j + diagonal. */
  Index diagonal;
  bool prefetch;
} BlockProduct;

/* An edge tile may end within a vector, and may cross the diagonal. */
INLINE void product_tile(const int vectors, const int columns, const bool edge, const BlockProduct *p, Index row,
                         Index column, Index rows) {
  Panels a = {p->a.at + (size_t)row / LANES * p->a.vector_step, p->a.vector_step, p->a.across, p->a.conjugated};
  Operand b = p->b;
  b.at += (size_t)column / TILE_COLUMNS * p->strip_step;
  Sums sums;
  accumulate(vectors, columns, sums, a, edge ? first_lanes(rows - (vectors - 1) * LANES) : ALL_LANES, b, p->depth);

  const Index stride = p->c.stride, top = column + p->diagonal - row;
  const Vector alpha = splat(p->alpha), beta = splat(p->beta);
  Mask kept[TILE_COLUMNS];
  UNROLLED for (int j = 0; j < columns; j++) kept[j] = first_lanes(rows) & ~first_lanes(larger(0, top + j));

  /* All loads come before all stores: a load that overlaps a recent masked store has to wait for it. */
  if (p->beta == 0) {
    FOR_EACH_SUM(j, v) sums[j][v] *= alpha;
  } else {
    Element *c = entry(p->c, row, column);
    UNROLLED for (int j = 0; j < columns; j++, c = advanced(c, stride)) {
      UNROLLED for (int v = 0; v < vectors; v++) {
        Vector old = edge ? load_masked(c + v * LANES, kept[j] >> v * SLOTS) : load(c + v * LANES);
        sums[j][v] = plus_product(beta * old, alpha, sums[j][v]);
      }
    }
  }
  Element *c = entry(p->c, row, column);
  UNROLLED for (int j = 0; j < columns; j++, c = advanced(c, stride)) {
    UNROLLED for (int v = 0; v < vectors; v++) {
      if (edge) store_masked(c + v * LANES, kept[j] >> v * SLOTS, sums[j][v]);
      else store(c + v * LANES, sums[j][v]);
    }
  }
}

typedef void ProductTile(const BlockProduct *, Index row, Index column, Index rows);

#define DEFINE(vectors, columns)                                                                           \
  static void edge_tile_##vectors##_##columns(const BlockProduct *p, Index row, Index column, Index rows) { \
    product_tile(vectors, columns, true, p, row, column, rows);                                            \
  }
#define NAME(vectors, columns) edge_tile_##vectors##_##columns,
TILE_SHAPES(DEFINE)
static ProductTile *const edge_tiles[] = {TILE_SHAPES(NAME)};
#undef DEFINE
#undef NAME

#define DEFINE(vectors, columns)                                                                \
  static void inner_tile_##vectors(const BlockProduct *p, Index row, Index column, Index rows) { \
    product_tile(vectors, columns, false, p, row, column, rows);                                \
  }
#define NAME(vectors, columns) inner_tile_##vectors,
TILE_HEIGHTS(DEFINE, TILE_COLUMNS)
static ProductTile *const inner_tiles[] = {TILE_HEIGHTS(NAME, TILE_COLUMNS)};
#undef DEFINE
#undef NAME

static void multiply_blocks(const BlockProduct *p) {
  const Block c = p->c;
  for (Index j = 0; j < c.columns && j + p->diagonal < c.rows; j += TILE_COLUMNS) {
    Index columns = smaller(TILE_COLUMNS, c.columns - j);
    for (Index i = larger(0, j + p->diagonal) / LANES * LANES, rows; i < c.rows; i += rows) {
      rows = tile_height(c.rows - i);
      if (p->prefetch) {
        for (Index l = 0; l < columns; l++) prefetch_run(entry(c, i, j + l), TILE_ROWS + LINE_LENGTH - 1);
      }
      bool inner = columns == TILE_COLUMNS && rows % LANES == 0 && i >= j + TILE_COLUMNS - 1 + p->diagonal;
      (inner ? inner_tiles[vectors_in(rows) - 1] : edge_tiles[shape_index(rows, columns)])(p, i, j, rows);
    }
  }
}

/* Stores a rows x depth operand as panels of `width` rows each. Returns the step between them. */
INLINE Index pack_panels(const int width, Operand from, Index rows, Index depth, Element *to) {
  const Index step = width * (depth | 1);
  if (from.down != 1) {
    for (Index i = 0; i < rows; i += width, to += step) {
      copy(as_stored(shifted(from, i, 0)), (Block){to, smaller(width, rows - i), depth, width});
    }
    return step;
  }
  for (Index l = 0; l < depth; l++) {
    const Element *column = from.at + l * from.across;
    Element *panel = to + l * width;
    Index i = 0;
    for (; i + width <= rows; i += width, panel += step) {
      __builtin_prefetch(column + i + 4 * from.across);
      copy_column(column + i, width, panel);
    }
    copy_column(column + i, rows - i, panel);
  }
  return step;
}

static void multiply_in_blocks(Scratch *scratch, const Product *product, Block c) {
  const Operand a = product->a, b = product->b;
  const Index deepest = smaller(product->depth, BLOCK_DEPTH);
  const bool pack_a = a.down != 1 || (c.columns > 4 * TILE_COLUMNS && a.across * deepest > COMPACT_SPAN);
  const bool pack_b = b.down != 1 && c.rows > 2 * TILE_ROWS && b.down * deepest > CACHED_SPAN;
  BlockProduct p;
  p.alpha = product->alpha;
  p.prefetch = c.stride * c.columns > CACHED_SPAN;

  for (Index j = 0; j < c.columns; j += BLOCK_COLUMNS) {
    Index columns = smaller(BLOCK_COLUMNS, c.columns - j);
    for (Index l = 0; l < product->depth; l += BLOCK_DEPTH) {
      p.depth = smaller(BLOCK_DEPTH, product->depth - l);
      p.beta = l == 0 ? product->beta : 1;
      p.b = shifted(b, l, j);
      p.strip_step = TILE_COLUMNS * b.across;
      if (pack_b) {
        p.strip_step = pack_panels(TILE_COLUMNS, transposed(p.b), columns, p.depth, scratch->packed_b);
        p.b = operand(scratch->packed_b, TILE_COLUMNS, 1, is_conjugated(b));
      }
      for (Index i = product->lower_only ? j : 0; i < c.rows; i += BLOCK_ROWS) {
        p.c = part(c, i, j, smaller(BLOCK_ROWS, c.rows - i), columns);
        p.diagonal = product->lower_only ? j - i : -BLOCK_COLUMNS;
        p.a = (Panels){shifted(a, i, l).at, LANES, a.across, is_conjugated(a)};
        if (pack_a) {
          Index step = pack_panels(LANES, shifted(a, i, l), p.c.rows, p.depth, scratch->packed_a);
          p.a = (Panels){scratch->packed_a, step, LANES, is_conjugated(a)};
        }
        multiply_blocks(&p);
      }
    }
  }
}

static void multiply(Scratch *scratch, const Product *product, Block c) {
  if (c.rows == 0) return;
  if (product->depth > 0 && product->alpha != 0) {
    multiply_in_blocks(scratch, product, c);
    return;
  }
  for (Index j = 0; j < c.columns && product->beta != 1; j++) {
    Index top = product->lower_only ? j : 0;
    if (product->beta == 0) fill_column(entry(c, top, j), c.rows - top, 0);
    else scale_column(entry(c, top, j), c.rows - top, product->beta);
  }
}

/* c -= a b. */
INLINE void subtract_product(Scratch *scratch, Operand a, Operand b, Index depth, Block c) {
  multiply(scratch, &(Product){a, b, depth, -1, 1, false}, c);
}
