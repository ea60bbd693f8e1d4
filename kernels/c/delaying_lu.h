/* getrfDelaying, in rounds like those of sytrf. */

/* `above` has the rows that only follow the swaps of columns, and `e->a` the others. */
typedef struct {
  Elimination e;
  Block above;
  Index candidates, first;
  Element *column;
  Threshold rule;
  Search search;
} DelayingLu;

static bool try_column(DelayingLu *f, Index j) {
  const Block a = f->e.a;
  const Index first = f->first, done = f->search.done, below = a.rows - done - 1;
  Element *column = f->column;
  copy_column(entry(a, first, j), a.rows - first, column + first);
  for (Index i = first; i < done; i++) swap_elements(column + i, column + f->e.pivots[i]);
  for (Index l = first; l < done; l++) {
    for (Index i = l + 1; i < done; i++) column[i] = scalar_minus_product(column[i], *entry(a, i, l), column[l]);
  }
  const Block earlier = part(a, done, first, a.rows - done, done - first);
  subtract_columns(&earlier, column + first, column + done);

  const Index best = done + position_of_largest(column + done, f->candidates - done);
  const Element pivot = column[best];
  const Real beyond = largest_of(column + f->candidates, a.rows - f->candidates);
  const bool is_null = modulus(pivot) <= f->rule.tiny && beyond <= f->rule.tiny;
  if (!is_null && modulus(pivot) < f->rule.ratio * beyond) return false;

  f->rule.swaps[done] = (Element)j;
  f->e.pivots[done] = (int32_t)best;
  if (j != done) {
    swap_columns(entry(f->above, 0, done), entry(f->above, 0, j), f->above.rows + first);
    copy_column(entry(a, first, done), a.rows - first, entry(a, first, j));
  }
  for (Index l = first; best != done && l < done; l++) swap_elements(entry(a, done, l), entry(a, best, l));
  swap_elements(column + done, column + best);
  if (is_null) fill_column(column + done, below + 1, 0);
  else scale_column(column + done + 1, below, reciprocal_of(pivot));
  copy_column(column + first, a.rows - first, entry(a, first, done));
  f->search.done++;
  return true;
}

static Index delaying_lu(Context *context, Block whole, Index first_row, Pivoting pivoting, Threshold rule) {
  const Block a = corner(whole, first_row, 0);
  const Elimination e = {context->scratch, a, reserve_indices(context, a.columns), 0, 0};
  Element *column = reserve_numbers(context, a.rows);
  DelayingLu f = {e, part(whole, 0, 0, first_row, a.columns), pivoting.candidates, 0, column, rule, {0, 0, 0}};
  Search *s = &f.search;
  for (; e.pivots && column && goes_on(s, a.columns); f.first = s->done) {
    while (goes_on(s, a.columns) && s->done - f.first < PIVOT_ROUND) {
      s->failures = try_column(&f, next_to_try(s, a.columns)) ? 0 : s->failures + 1;
    }
    update_behind(&f.e, a, f.first, s->done);
    swap_rows(part(a, 0, 0, a.rows, f.first), e.pivots, f.first, s->done);
  }
  for (Index i = 0; i < s->done; i++) pivoting.pivots[i] = e.pivots[i];
  return s->done;
}
