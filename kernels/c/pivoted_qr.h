/*
 * geqp3, in rounds. Within a round the trailing block is only read: what the reflectors V owe it is gathered in F, and
 * paid as one product, V F', at the end (F is not conjugated). Only the pivot's row and column are kept up to date.
 *
 * Each round starts from true column norms and downdates their squares. The error of that is a rounding of the
 * largest square at the start, so the round ends before the largest has shrunk enough for the error to matter.
 */

enum { ROUND = 16 };
static const Real TRUSTED_SHRINKAGE = FLOATS ? 1e-3 : 1e-7;

typedef struct {
  Block a;
  Element *tau, *order;
  /* The round's first column, and for each column from there: its row of F, and the square of its scaled norm. */
  Index first;
  Block f;
  Element *squares;
  Real scale;
  /* Room for one element a column. */
  Element *row;
} PivotedQr;

/* Returns the sum of all squares. */
static Real measure_columns(PivotedQr *q, Real scale) {
  const Block rest = corner(q->a, q->first, q->first);
  Real total = 0;
  q->scale = scale;
  for (Index j = 0; j < rest.columns; j++) {
    q->squares[j] = sum_of_squares(entry(rest, 0, j), rest.rows, scale);
    total += real_part(q->squares[j]);
  }
  return total;
}

static void bring_forward(PivotedQr *q, Index step, Index best) {
  swap_columns(entry(q->a, 0, q->first + step), entry(q->a, 0, q->first + best), q->a.rows);
  swap_elements(q->order + q->first + step, q->order + q->first + best);
  q->squares[best] = q->squares[step];
  for (Index l = 0; l < step; l++) swap_elements(entry(q->f, step, l), entry(q->f, best, l));
}

static void downdate(Element *squares, const Element *row, Index length, Real scale) {
  for (Index j = 0; j < length; j += LANES) {
    Mask mask = first_lanes(smaller(LANES, length - j));
    Vector lost = load_masked(row + j, mask) * scale;
    store_masked(squares + j, mask, raised_to(splat(0), minus_squares(load_masked(squares + j, mask), lost)));
  }
}

static void reduce_column(PivotedQr *q, Index step) {
  const Block rest = corner(q->a, q->first + step, q->first);
  const Index later = rest.columns - step - 1;
  Element *v = entry(rest, 0, step), weights[ROUND];

  const Block earlier = part(rest, 0, 0, rest.rows, step);
  for (Index l = 0; l < step; l++) weights[l] = *entry(q->f, step, l);
  subtract_columns(&earlier, weights, v);
  const Element tau = q->tau[q->first + step] = make_reflector(v, rest.rows), diagonal = v[0];
  v[0] = 1;

  /* The new column of F is tau (A'v - F V'v). One pass over the block gives both A'v and V'v. */
  Element *dots = entry(q->f, 0, step);
  Block owed = part(q->f, step + 1, 0, later, step);
  dot_columns(&rest, v, dots);
  subtract_columns(&owed, dots, dots + step + 1);
  scale_column(dots + step + 1, later, tau);

  for (Index j = 0; j < rest.columns; j++) q->row[j] = *entry(rest, 0, j);
  owed.columns++;
  subtract_columns(&owed, q->row, q->row + step + 1);
  for (Index j = step + 1; j < rest.columns; j++) *entry(rest, 0, j) = q->row[j];
  downdate(q->squares + step + 1, q->row + step + 1, later, q->scale);
  v[0] = diagonal;
}

/* Returns the number of reflectors made, which is 0 once no column is above the threshold. */
static Index run_round(PivotedQr *q, double threshold) {
  const Index columns = q->a.columns - q->first, most = smaller(ROUND, smaller(q->a.rows - q->first, columns));
  const Real total = measure_columns(q, 1);
  if (scale_for(total) != 1) measure_columns(q, scale_for(total));

  Real trusted = 0;
  for (Index step = 0; step < most; step++) {
    const Index best = step + position_of_largest(q->squares + step, columns - step);
    const Real square = real_part(q->squares[best]);
    /* A NaN must show in the result, and not pass for a low rank. */
    if (!isnan(total) && (sqrt(square) / q->scale <= threshold || square < trusted)) return step;
    if (step == 0) trusted = TRUSTED_SHRINKAGE * square;
    if (best != step) bring_forward(q, step, best);
    reduce_column(q, step);
  }
  return most;
}

static Index pivoted_qr(Context *context, Block a, Element *tau, Element *order, double threshold) {
  const Index stride = round_up(a.columns, PANEL), count = smaller(a.rows, a.columns), deepest = smaller(ROUND, count);
  Element *work = reserve_numbers(context, (deepest + 2) * stride);
  if (!work) return 0;
  PivotedQr q = {a, tau, order, 0, {work + 2 * stride, a.columns, deepest, stride}, work, 1, work + stride};
  for (Index j = 0; j < a.columns; j++) order[j] = (Element)j;

  for (Index made; q.first < count && (made = run_round(&q, threshold)) > 0; q.first += made) {
    const Index next = q.first + made;
    const Operand v = plain(corner(a, next, q.first)), f = plain(corner(q.f, made, 0));
    subtract_product(context->scratch, v, transposed(f), made, corner(a, next, next));
  }
  return q.first;
}
