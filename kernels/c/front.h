/*
 * Packed fronts. The triangle and its border form a lower trapezoid, an upper one being transposed, which is stored in
 * panels of PANEL columns. A panel is its small triangle, column by column with the reciprocal of the diagonal first,
 * and then the rectangle below that, column by column.
 */

static void pack_front(const Triangle *t, Index size, Operand border, Index border_rows, double *to) {
  const Operand lower = t->upper ? transposed(t->entries) : t->entries;
  for (Index first = 0; first < size; first += PANEL) {
    const Index end = smaller(first + PANEL, size), width = end - first, height = size - end + border_rows;
    for (Index j = first; j < end; j++) {
      *to++ = t->diagonal == DIAGONAL_UNIT ? 1 : 1 / *shifted(lower, j, j).at;
      for (Index i = j + 1; i < end; i++) *to++ = *shifted(lower, i, j).at;
    }
    if (end < size) copy(shifted(lower, end, first), (Block){to, size - end, width, height});
    if (border_rows > 0) copy(shifted(border, 0, first), (Block){to + size - end, border_rows, width, height});
    to += width * height;
  }
}

/* Where entry (i, j) of a panel's triangle is. */
INLINE int in_triangle(int width, int i, int j) { return j * width - j * (j + 1) / 2 + i; }

/* `x` starts at the panel's first row, and `height` rows follow the panel's own. */
INLINE void forward_panel(const int width, const double *panel, Index height, double *x) {
  double known[PANEL];
  UNROLLED for (int i = 0; i < width; i++) {
    double rest = x[i];
    UNROLLED for (int j = 0; j < width; j++) {
      if (j < i) rest = scalar_minus_product(rest, panel[in_triangle(width, i, j)], known[j]);
    }
    x[i] = known[i] = rest * panel[in_triangle(width, i, i)];
  }
  subtract_panel(width, panel + packed_length(width, 0), height, height, known, x + width);
}

INLINE void backward_panel(const int width, const double *panel, Index height, double *x) {
  double dots[PANEL], known[PANEL];
  dot_panel(width, panel + packed_length(width, 0), height, height, x + width, dots);
  UNROLLED for (int j = width - 1; j >= 0; j--) {
    double rest = x[j] - dots[j];
    UNROLLED for (int i = width - 1; i >= 0; i--) {
      if (i > j) rest = scalar_minus_product(rest, panel[in_triangle(width, i, j)], known[i]);
    }
    x[j] = known[j] = rest * panel[in_triangle(width, j, j)];
  }
}

/* `work` holds the segment followed by the border rows. A panel serves all its columns while it is in the cache. */
static void substitute_forward(const double *front, Index size, const Block *work, Lookahead *ahead) {
  for (Index first = 0; first < size; first += PANEL) {
    const Index width = smaller(PANEL, size - first), height = work->rows - first - width;
    look_ahead(ahead, packed_length(width, height));
    for (Index j = 0; j < work->columns; j++) {
#define CALL(width) forward_panel(width, front, height, entry(*work, first, j))
      WITH_CONSTANT_WIDTH(width, CALL)
#undef CALL
    }
    front += packed_length(width, height);
  }
}

static void substitute_backward(const double *front, Index size, const Block *work, Lookahead *ahead) {
  front += packed_length(size, work->rows - size);
  for (Index first = round_up(size, PANEL) - PANEL; first >= 0; first -= PANEL) {
    const Index width = smaller(PANEL, size - first), height = work->rows - first - width;
    front -= packed_length(width, height);
    look_ahead(ahead, packed_length(width, height));
    for (Index j = 0; j < work->columns; j++) {
#define CALL(width) backward_panel(width, front, height, entry(*work, first, j))
      WITH_CONSTANT_WIDTH(width, CALL)
#undef CALL
    }
  }
}
