/* getrf and laswp. The columns are halved, so that nearly all of the work is in solves and products. */

/* Swaps row i with row pivots[i], for i from `first` to `end`. */
static void swap_rows(Block a, const int32_t *pivots, Index first, Index end) {
  while (first < end && pivots[first] == first) first++;
  if (first == end) return;
  for (Index j = 0; j < a.columns; j += PANEL) {
    Index width = smaller(PANEL, a.columns - j);
    for (Index i = first; i < end; i++) {
      Index other = pivots[i];
      if (other == i) continue;
      for (Index l = j; l < j + width; l++) swap_elements(entry(a, i, l), entry(a, other, l));
    }
  }
}

typedef struct {
  Scratch *scratch;
  /* The rows in which pivots are sought. */
  Block a;
  int32_t *pivots;
  double tiny;
  Index replaced;
} Elimination;

/* Each column is brought up to date only when its turn comes, which writes it once rather than once per pivot. */
static void factor_panel(Elimination *e, Index first, Index end) {
  const Block panel = part(e->a, first, first, e->a.rows - first, end - first);
  for (Index j = 0; j < panel.columns; j++) {
    Element *column = entry(panel, 0, j);
    for (Index i = 1; i < j; i++) {
      Element rest = column[i];
      for (Index l = 0; l < i; l++) rest = scalar_minus_product(rest, *entry(panel, i, l), column[l]);
      column[i] = rest;
    }
    Block earlier = part(panel, j, 0, panel.rows - j, j);
    subtract_columns(&earlier, column, column + j);

    Index best = j + position_of_largest(column + j, panel.rows - j);
    e->pivots[first + j] = (int32_t)(first + best);
    for (Index l = 0; best != j && l < panel.columns; l++) swap_elements(entry(panel, j, l), entry(panel, best, l));
    if (modulus(column[j]) < e->tiny) {
      column[j] = in_direction_of(column[j], (Real)e->tiny);
      e->replaced++;
    }
    if (column[j] != 0) scale_column(column + j + 1, panel.rows - j - 1, reciprocal_of(column[j]));
  }
}

/* Applies the pivots from `first` to `middle`, whose columns are done, to the later columns of `a`. */
static void update_behind(Elimination *e, Block a, Index first, Index middle) {
  const Index width = middle - first;
  const Block beside = part(a, first, middle, width, a.columns - middle);
  swap_rows(corner(a, 0, middle), e->pivots, first, middle);
  if (width > 1) solve(e->scratch, LEFT, &(Triangle){plain(corner(a, first, first)), false, DIAGONAL_UNIT}, beside);
  subtract_product(e->scratch, plain(corner(a, middle, first)), plain(beside), width, corner(a, middle, middle));
}

static void factor_columns(Elimination *e, Index first, Index end) {
  if (end - first <= PANEL) {
    factor_panel(e, first, end);
    return;
  }
  const Index middle = first + round_up((end - first) / 2, PANEL);
  factor_columns(e, first, middle);
  update_behind(e, part(e->a, 0, 0, e->a.rows, end), first, middle);
  factor_columns(e, middle, end);
  swap_rows(part(e->a, 0, first, e->a.rows, middle - first), e->pivots, middle, end);
}

static Index lu(Context *context, Block a, Index count, Pivoting pivoting) {
  int32_t *pivots = reserve_indices(context, count);
  if (!pivots || count == 0) return 0;
  Elimination e = {context->scratch, part(a, 0, 0, pivoting.candidates, count), pivots, pivoting.tiny, 0};
  factor_columns(&e, 0, count);
  Block others = part(a, pivoting.candidates, 0, a.rows - pivoting.candidates, count);
  solve(e.scratch, RIGHT, &(Triangle){plain(a), true, DIAGONAL_STORED}, others);
  update_behind(&e, a, 0, count);
  for (Index i = 0; i < count; i++) pivoting.pivots[i] = pivots[i];
  return e.replaced;
}
