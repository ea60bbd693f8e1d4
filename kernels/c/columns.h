/* Operations on single columns, and between one column and a panel of them. */

static void scale_column(double *x, Index length, double factor) {
  Index i = 0;
  for (; i + LANES <= length; i += LANES) store(x + i, load(x + i) * factor);
  Mask tail = first_lanes(length - i);
  if (tail) store_masked(x + i, tail, load_masked(x + i, tail) * factor);
}

INLINE void copy_column(const double *from, Index length, double *to) {
  Index i = 0;
  for (; i + LANES <= length; i += LANES) store(to + i, load(from + i));
  Mask tail = first_lanes(length - i);
  if (tail) store_masked(to + i, tail, load_masked(from + i, tail));
}

INLINE void fill_column(double *x, Index length, double value) {
  Index i = 0;
  for (; i + LANES <= length; i += LANES) store(x + i, splat(value));
  store_masked(x + i, first_lanes(length - i), splat(value));
}

INLINE void swap_words(double *a, double *b) {
  double kept = *a;
  *a = *b;
  *b = kept;
}

static void swap_columns(double *a, double *b, Index length) {
  for (Index i = 0; i < length; i += LANES) {
    Mask mask = first_lanes(smaller(LANES, length - i));
    Vector from_a = load_masked(a + i, mask), from_b = load_masked(b + i, mask);
    store_masked(a + i, mask, from_b);
    store_masked(b + i, mask, from_a);
  }
}

static bool is_zero(const double *x, Index length) {
  for (Index i = 0; i < length; i += LANES) {
    if (equal_lanes(load_masked(x + i, first_lanes(smaller(LANES, length - i))), splat(0)) != ALL_LANES) return false;
  }
  return true;
}

/* The first entry of the largest magnitude. */
static Index position_of_largest(const double *x, Index length) {
  Vector best = {0};
  Index whole = 0;
  for (; whole + LANES <= length; whole += LANES) best = raised_to(best, magnitude(load(x + whole)));
  Mask tail = first_lanes(length - whole);
  Vector last = magnitude(load_masked(x + whole, tail));
  Vector largest = splat(largest_lane(raised_to(best, last)));
  for (Index i = 0; i < whole; i += LANES) {
    Mask found = equal_lanes(magnitude(load(x + i)), largest);
    if (found) return i + __builtin_ctz(found);
  }
  Mask found = equal_lanes(last, largest) & tail;
  return found ? whole + __builtin_ctz(found) : 0;
}

/* Of the entries times `scale`. */
INLINE double sum_of_squares(const double *x, Index length, double scale) {
  Vector sum = {0}, other = {0};
  Index i = 0;
  for (; i + 2 * LANES <= length; i += 2 * LANES) {
    Vector first = load(x + i) * scale, second = load(x + i + LANES) * scale;
    sum = plus_product(sum, first, first);
    other = plus_product(other, second, second);
  }
  for (; i < length; i += LANES) {
    Vector rest = load_masked(x + i, first_lanes(smaller(LANES, length - i))) * scale;
    sum = plus_product(sum, rest, rest);
  }
  return sum_of_lanes(sum + other);
}

/* The power of two by which to scale numbers whose squares add up to this, lest those overflow or underflow. */
INLINE double scale_for(double squares) { return squares < 1e-200 ? 0x1p600 : squares > 1e200 ? 0x1p-600 : 1; }

/* y -= a weights, for a panel a of `width` columns. */
INLINE void subtract_panel(const int width, Stored a, Index rows, Index stride, const double *weights, double *y) {
  Vector weight[PANEL];
  UNROLLED for (int j = 0; j < width; j++) weight[j] = splat(weights[j]);
  Index i = 0;
  for (; i + LANES <= rows; i += LANES) {
    Vector rest = load(y + i);
    UNROLLED for (int j = 0; j < width; j++) rest = minus_product(rest, load_stored(a, i + j * stride), weight[j]);
    store(y + i, rest);
  }
  Mask tail = first_lanes(rows - i);
  Vector rest = load_masked(y + i, tail);
  UNROLLED for (int j = 0; j < width; j++) {
    rest = minus_product(rest, load_stored_masked(a, i + j * stride, tail), weight[j]);
  }
  store_masked(y + i, tail, rest);
}

/* dots = a' x, for a panel a of `width` columns. Writes up to PANEL words. */
INLINE void dot_panel(const int width, Stored a, Index rows, Index stride, const double *x, double *dots) {
  Vector sums[PANEL];
  UNROLLED for (int j = 0; j < PANEL; j++) sums[j] = splat(0);
  Index i = 0;
  for (; i + LANES <= rows; i += LANES) {
    Vector known = load(x + i);
    UNROLLED for (int j = 0; j < width; j++) sums[j] = plus_product(sums[j], load_stored(a, i + j * stride), known);
  }
  Mask tail = first_lanes(rows - i);
  Vector known = load_masked(x + i, tail);
  UNROLLED for (int j = 0; j < width; j++) {
    sums[j] = plus_product(sums[j], load_stored_masked(a, i + j * stride, tail), known);
  }
  UNROLLED for (int j = 0; j < width; j += LANES) store(dots + j, sum_of_each(sums + j));
}

/* y -= a weights. */
OUT_OF_LINE void subtract_columns(const Block *a, const double *weights, double *y) {
  for (Index j = 0; j < a->columns; j += PANEL) {
#define CALL(width) subtract_panel(width, doubles(entry(*a, 0, j)), a->rows, a->stride, weights + j, y)
    WITH_CONSTANT_WIDTH(a->columns - j, CALL)
#undef CALL
  }
}

/* dots = a' x. Writes whole panels: up to PANEL - 1 words more than a has columns. */
OUT_OF_LINE void dot_columns(const Block *a, const double *x, double *dots) {
  for (Index j = 0; j < a->columns; j += PANEL) {
#define CALL(width) dot_panel(width, doubles(entry(*a, 0, j)), a->rows, a->stride, x, dots + j)
    WITH_CONSTANT_WIDTH(a->columns - j, CALL)
#undef CALL
  }
}
