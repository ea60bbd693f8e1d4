/*
 * sytrf and syrkd, with the threshold pivoting of Duff and Reid (1983). Within a round the trailing block is only read:
 * a column is brought up to date in the workspace when it is tried, so a try that fails leaves nothing to undo.
 */

enum { PIVOT_ROUND = 24, UPDATE_COLUMNS = 256 };

/* The remaining columns are tried in a circle, until each has failed since the last success. */
typedef struct {
  Index done, next, failures;
} Search;

INLINE bool goes_on(const Search *s, Index columns) { return s->failures < columns - s->done; }

INLINE Index next_to_try(Search *s, Index columns) {
  if (s->next < s->done || s->next >= columns) s->next = s->done;
  return s->next++;
}

INLINE Real largest_of(const Element *x, Index length) {
  return length > 0 ? modulus(x[position_of_largest(x, length)]) : 0;
}

typedef struct {
  Block a;
  /* The round's first column. From there on `w` has the columns of L D, and then those that are being tried. */
  Index first;
  Block w;
  Element *d;
  Threshold rule;
  Search search;
  bool hermitian;
} Ldl;

INLINE Element *tried(const Ldl *f, Index slot) { return entry(f->w, 0, f->search.done - f->first + slot); }

/* Column j of the Schur complement, but for its diagonal entry, which is returned and has a zero in its place. */
static Element load_column(const Ldl *f, Index j, Element *column) {
  const Index done = f->search.done;
  Element weights[PIVOT_ROUND + 1];
  for (Index i = done; i < j; i++) column[i] = conjugate_if(f->hermitian, *entry(f->a, j, i));
  copy_column(entry(f->a, j, j), f->a.rows - j, column + j);
  const Block earlier = part(f->a, done, f->first, f->a.rows - done, done - f->first);
  for (Index l = 0; l < earlier.columns; l++) weights[l] = conjugate_if(f->hermitian, *entry(f->w, j, l));
  subtract_columns(&earlier, weights, column + done);
  const Element diagonal = on_diagonal(f->hermitian, column[j]);
  column[j] = 0;
  return diagonal;
}

/* Swaps unknown i with a later one, j. Column i is about to be overwritten, so what j had is not kept. */
static void swap_unknowns(Ldl *f, Index i, Index j) {
  const Block a = f->a;
  f->rule.swaps[i] = (Element)j;
  if (i == j) return;
  for (Index l = 0; l < i; l++) swap_elements(entry(a, i, l), entry(a, j, l));
  for (Index l = 0; l < f->search.done - f->first + 2; l++) swap_elements(entry(f->w, i, l), entry(f->w, j, l));
  *entry(a, j, j) = *entry(a, i, i);
  for (Index l = i + 1; l < j; l++) *entry(a, j, l) = conjugate_if(f->hermitian, *entry(a, l, i));
  copy_column(entry(a, j + 1, i), a.rows - j - 1, entry(a, j + 1, j));
}

/* The first tried column is unknown j's. A pivot of 0 is null, and its column is dropped. */
static void take_single(Ldl *f, Index j, Element pivot) {
  const Index at = f->search.done, below = f->a.rows - at - 1;
  swap_unknowns(f, at, j);
  Element *column = tried(f, 0) + at + 1, *l = entry(f->a, at, at);
  if (pivot == 0) fill_column(column, below, 0);
  l[0] = 1;
  copy_column(column, below, l + 1);
  if (pivot != 0) scale_column(l + 1, below, reciprocal_of(pivot));
  f->d[2 * at] = pivot;
  f->d[2 * at + 1] = 0;
  f->search.done++;
}

/* to = x u + y v */
static void mix_columns(Element x, const Element *u, Element y, const Element *v, Index length, Element *to) {
  for (Index i = 0; i < length; i += LANES) {
    const Mask mask = first_lanes(smaller(LANES, length - i));
    const Vector first = multiple(load_masked(u + i, mask), factor_of(x));
    store_masked(to + i, mask, plus_multiple(first, load_masked(v + i, mask), factor_of(y)));
  }
}

/* The block [a, b'; b, c]. */
typedef struct {
  Element a, b, c;
} Pair;

/* Over b b'. Divided by b first, so that no square leaves the range of the numbers. */
INLINE Element relative_determinant(bool hermitian, Pair p) {
  return on_diagonal(hermitian, times(over(p.a, p.b), over(p.c, conjugate_if(hermitian, p.b))) - 1);
}

static Pair inverse_of(bool hermitian, Pair p) {
  const Element scale = reciprocal_of(times(p.b, relative_determinant(hermitian, p)));
  const Element mirror = conjugate_if(hermitian, scale);
  return (Pair){times(over(p.c, conjugate_if(hermitian, p.b)), scale), -mirror, times(over(p.a, p.b), mirror)};
}

static void take_pair(Ldl *f, Index j, Index partner, Pair pivot) {
  const Index at = f->search.done, below = f->a.rows - at - 2;
  swap_unknowns(f, at, j);
  swap_unknowns(f, at + 1, partner == at ? j : partner);
  const Pair inverse = inverse_of(f->hermitian, pivot);
  const Element *u = tried(f, 0) + at + 2, *v = tried(f, 1) + at + 2;
  Element *l = entry(f->a, at, at), *m = entry(f->a, at + 1, at + 1), *d = f->d + 2 * at;
  mix_columns(inverse.a, u, inverse.b, v, below, l + 2);
  mix_columns(conjugate_if(f->hermitian, inverse.b), u, inverse.c, v, below, m + 1);
  l[0] = m[0] = 1;
  l[1] = d[3] = 0;
  d[0] = pivot.a, d[1] = pivot.b, d[2] = pivot.c;
  f->search.done += 2;
}

/* What is not finite passes as a single pivot, so that it shows in the result. */
static bool try_symmetric_pivot(Ldl *f, Index j) {
  const Index done = f->search.done, rows = f->a.rows - done;
  const double ratio = f->rule.ratio;
  Element *u = tried(f, 0), *v = tried(f, 1);
  const Element a = load_column(f, j, u);
  const Real largest = largest_of(u + done, rows);
  const bool is_null = largest <= f->rule.tiny && modulus(a) <= f->rule.tiny;
  if (is_null || isinf(largest) || !(modulus(a) < ratio * largest)) return take_single(f, j, is_null ? 0 : a), true;

  const Index partner = done + position_of_largest(u + done, f->a.columns - done);
  const Element b = u[partner];
  if (b == 0 || partner == j) return false;
  const Element c = load_column(f, partner, v);
  u[partner] = v[j] = 0;
  const Real rest_of_u = largest_of(u + done, rows), rest_of_v = largest_of(v + done, rows);
  const Pair pivot = {a, b, c}, inverse = inverse_of(f->hermitian, pivot);
  const Real determinant = modulus(relative_determinant(f->hermitian, pivot));
  if (determinant >= 0.5 && isfinite(determinant) &&
      ratio * (modulus(inverse.a) * rest_of_u + modulus(inverse.b) * rest_of_v) <= 1 &&
      ratio * (modulus(inverse.b) * rest_of_u + modulus(inverse.c) * rest_of_v) <= 1) {
    return take_pair(f, j, partner, pivot), true;
  }
  if (modulus(c) < ratio * rest_of_v || modulus(c) < ratio * modulus(b) || modulus(c) <= f->rule.tiny) return false;
  v[j] = conjugate_if(f->hermitian, b);
  copy_column(v + done, rows, u + done);
  return take_single(f, partner, c), true;
}

static Index ldl(Context *context, Block a, Element *d, Threshold rule) {
  const Index stride = round_up(a.rows, LINE_LENGTH) | LINE_LENGTH, width = smaller(a.columns, PIVOT_ROUND) + 2;
  const Block w = {reserve_numbers(context, stride * width), a.rows, width, stride};
  Ldl f = {a, 0, w, d, rule, {0, 0, 0}, context->hermitian};
  Search *s = &f.search;
  for (; w.at && goes_on(s, a.columns); f.first = s->done) {
    while (goes_on(s, a.columns) && s->done - f.first < PIVOT_ROUND) {
      s->failures = try_symmetric_pivot(&f, next_to_try(s, a.columns)) ? 0 : s->failures + 1;
    }
    const Operand l = plain(corner(a, s->done, f.first)), scaled = plain(corner(w, s->done, 0));
    const Product update = {l, mirrored(f.hermitian, scaled), s->done - f.first, -1, 1, true};
    multiply(context->scratch, &update, corner(a, s->done, s->done));
  }
  return s->done;
}

static void subtract_ldl(Context *context, Block l, const Element *d, Block c) {
  const Index stride = round_up(smaller(c.columns, UPDATE_COLUMNS), LINE_LENGTH) | LINE_LENGTH;
  Element *work = reserve_numbers(context, stride * l.columns);
  for (Index first = 0; work && first < c.columns; first += UPDATE_COLUMNS) {
    const Block w = {work, smaller(UPDATE_COLUMNS, c.columns - first), l.columns, stride}, rest = corner(l, first, 0);
    for (Index j = 0; j < l.columns; j++) {
      const Element *u = entry(rest, 0, j), beside = j + 1 < l.columns ? d[2 * j + 1] : 0;
      if (beside == 0) {
        copy_column(u, w.rows, entry(w, 0, j));
        scale_column(entry(w, 0, j), w.rows, d[2 * j]);
        continue;
      }
      mix_columns(d[2 * j], u, beside, u + l.stride, w.rows, entry(w, 0, j));
      j++;
      mix_columns(conjugate_if(context->hermitian, beside), u, d[2 * j], u + l.stride, w.rows, entry(w, 0, j));
    }
    const Product product = {plain(rest), mirrored(context->hermitian, plain(w)), l.columns, -1, 1, true};
    multiply(context->scratch, &product, part(c, first, first, rest.rows, w.rows));
  }
}

/* x = D^-1 x, with 1 in the place of a null pivot. The entries of x are `step` apart. */
static void divide_by_diagonal(bool hermitian, const Element *d, Index size, Element *x, Index step) {
  for (Index i = 0; i < size; i++) {
    if (d[2 * i + 1] == 0 || i + 1 == size) {
      if (d[2 * i] != 0) x[i * step] = over(x[i * step], d[2 * i]);
      continue;
    }
    const Pair inverse = inverse_of(hermitian, (Pair){d[2 * i], d[2 * i + 1], d[2 * i + 2]});
    const Element first = x[i * step], second = x[(i + 1) * step];
    x[i * step] = times(inverse.a, first) + times(conjugate_if(hermitian, inverse.b), second);
    x[++i * step] = times(inverse.b, first) + times(inverse.c, second);
  }
}
