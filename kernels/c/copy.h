/* Filling, copying and transposing. */

static void fill(Block a, Real value) {
  if (a.stride == a.rows) fill_column(a.at, a.rows * a.columns, value);
  else for (Index j = 0; j < a.columns; j++) fill_column(entry(a, 0, j), a.rows, value);
}

/* Fills `to`, which is at most LANES square, from the rows that start at `from`. */
INLINE void transpose_piece(const Element *from, Index stride, Block to) {
  Vector square[LANES];
  if (to.rows == LANES && to.columns == LANES) {
    UNROLLED for (int i = 0; i < LANES; i++) square[i] = load(from + i * stride);
    transpose_square(square);
    UNROLLED for (int j = 0; j < LANES; j++) store(entry(to, 0, j), square[j]);
    return;
  }
  UNROLLED for (int i = 0; i < LANES; i++) {
    square[i] = i < to.rows ? load_masked(from + i * stride, first_lanes(to.columns)) : splat(0);
  }
  transpose_square(square);
  UNROLLED for (int j = 0; j < LANES; j++) {
    if (j < to.columns) store_masked(entry(to, 0, j), first_lanes(to.rows), square[j]);
  }
}

OUT_OF_LINE void copy_rows(const Element *from, Index stride, const Block *target) {
  /* Bands this wide keep few lines of either side open at a time. */
  enum { BAND = 32 };
  const Block to = *target;
  for (Index band = 0; band < to.columns; band += BAND) {
    for (Index i = 0; i < to.rows; i += LANES) {
      for (Index j = band; j < smaller(band + BAND, to.columns); j += LANES) {
        Block piece = part(to, i, j, smaller(LANES, to.rows - i), smaller(LANES, to.columns - j));
        transpose_piece(from + j + i * stride, stride, piece);
      }
    }
  }
}

static inline void copy(Operand from, Block to) {
  if (from.down != 1) copy_rows(from.at, from.down, &to);
  else for (Index j = 0; j < to.columns; j++) copy_column(from.at + j * from.across, to.rows, entry(to, 0, j));
  for (Index j = 0; is_conjugated(from) && j < to.columns; j++) conjugate_column(entry(to, 0, j), to.rows);
}
