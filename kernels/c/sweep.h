/*
 * Follows a table of steps (see steps.ts). The table is in the heap, where anything may overwrite it, so each of its
 * numbers is read once, and checked as it is used.
 */

/* The most columns of x that share one pass over a front. */
enum { SWEEP_COLUMNS = 16 };

typedef struct {
  Context *context;
  Steps steps;
  Block x;
  /* The number of integers from the start of the table to the end of the heap. */
  Index table_length;
  Lookahead *ahead;
} Sweep;

INLINE Index operand_of(const Sweep *s, const Step *step) { return s->steps.forward ? step->lower : step->upper; }

INLINE Stored stored_operand(const Sweep *s, const Step *step) {
  return (Stored){element_at(s->context, operand_of(s, step)), is_narrowed(step->kind & SINGLE)};
}

INLINE bool require_in_heap(const Sweep *s, const char *argument, Index at, Index length) {
  return require(s->context, length == 0 || at + length <= s->context->length, argument, "reaches outside the heap");
}

INLINE bool require_operand(const Sweep *s, const Step *step, Index length) {
  const char *argument = s->steps.forward ? "a step's lower" : "a step's upper";
  return require_in_heap(s, argument, operand_of(s, step), stored_length(is_narrowed(step->kind & SINGLE), length));
}

static bool swap_by_pivots(const Sweep *s, const Step *step, Element *segment) {
  const Element *pivots = element_at(s->context, step->pivots);
  for (Index i = 0; i < step->size; i++) {
    const double other = real_part(pivots[i]);
    if (other == (double)i) continue;
    if (!is_count(other, (Index)step->size - 1)) {
      return require(s->context, false, "a step's pivots", "holds a pivot that is not a row");
    }
    swap_elements(segment + i, segment + (Index)other);
  }
  return true;
}

/* Adds `values` to the listed rows of a column of x, or else reads those rows into them. */
INLINE bool exchange_listed(const bool add, const Sweep *s, const Step *step, Element *column, Element *values) {
  const uint32_t *rows = s->steps.table + step->rows;
  const Index count = step->border;
  Index i = 0, least = 0, limit = step->start;
  /* First the rows before the segment, then those behind it. */
  for (int stretch = 0; stretch < 2; stretch++) {
    for (; i < count; i++) {
      const Index row = rows[i];
      if (row < least || row >= limit) break;
      if (add) column[row] += values[i];
      else values[i] = column[row];
      least = row + 1;
    }
    least = (Index)step->start + step->size;
    limit = s->x.rows;
  }
  return require(s->context, i == count, "a step's rows", "are not increasing rows of x outside its segment");
}

static void eliminate_forward(const Sweep *s, const Step *step, Block x, Block work) {
  for (Index j = 0; j < x.columns; j++) {
    if (step->pivots && !swap_by_pivots(s, step, entry(x, step->start, j))) return;
    if (!step->rows) continue;
    fill_column(entry(work, step->size, j), step->border, 0);
    copy_column(entry(x, step->start, j), step->size, entry(work, 0, j));
  }
  substitute_forward(stored_operand(s, step), step->size, &work, s->ahead);
  for (Index j = 0; step->rows && j < x.columns; j++) {
    if (!exchange_listed(true, s, step, entry(x, 0, j), entry(work, step->size, j))) return;
    copy_column(entry(work, 0, j), step->size, entry(x, step->start, j));
  }
}

static void eliminate_backward(const Sweep *s, const Step *step, Block x, Block work) {
  for (Index j = 0; step->rows && j < x.columns; j++) {
    copy_column(entry(x, step->start, j), step->size, entry(work, 0, j));
    if (!exchange_listed(false, s, step, entry(x, 0, j), entry(work, step->size, j))) return;
  }
  substitute_backward(s->context->hermitian, stored_operand(s, step), step->size, &work, s->ahead);
  for (Index j = 0; step->rows && j < x.columns; j++) {
    copy_column(entry(work, 0, j), step->size, entry(x, step->start, j));
  }
}

static bool check_elimination(const Sweep *s, const Step *step) {
  const Index end = (step->rows ? 0 : (Index)step->start) + step->size + step->border;
  const bool listed = step->border == 0 || (Index)step->rows + step->border <= s->table_length;
  return require(s->context, end <= s->x.rows, "a step's border", "reaches outside x") &&
         require(s->context, !step->rows || listed, "a step's rows", "reach outside the heap") &&
         require_operand(s, step, packed_length(step->size, step->border)) &&
         (!s->steps.forward || !step->pivots || require_in_heap(s, "a step's pivots", step->pivots, step->size));
}

static void eliminate(const Sweep *s, const Step *step, Block x) {
  if (!check_elimination(s, step)) return;
  /* A border that follows its segment is worked on where it lies. */
  Block work = part(x, step->start, 0, (Index)step->size + step->border, x.columns);
  if (step->rows) {
    work.stride = round_up(work.rows, LINE_LENGTH);
    work.at = reserve_numbers(s->context, work.stride * work.columns);
    if (!work.at) return;
  }
  if (s->steps.forward) eliminate_forward(s, step, x, work);
  else eliminate_backward(s, step, x, work);
}

/* Reads the listed rows of a column of x into `values`, or else writes those to them. */
INLINE bool move_listed(const bool reads, const Sweep *s, const uint32_t *rows, Index count, Element *x,
                        Element *values) {
  for (Index i = 0; i < count; i++) {
    const Index row = rows[i];
    if (row >= s->x.rows) return require(s->context, false, "a step's rows", "are not rows of x");
    if (reads) values[i] = x[row];
    else x[row] = values[i];
  }
  return true;
}

static void eliminate_listed(const Sweep *s, const Step *step, Block x) {
  const bool forward = s->steps.forward, hermitian = s->context->hermitian;
  const Index count = (Index)step->size + step->border, moved = forward ? step->start : 0;
  const Index end_of_lists = step->rows + count + step->start;
  if (!require(s->context, step->start <= count && count <= s->x.rows, "a step's border", "reaches outside x") ||
      !require(s->context, end_of_lists <= s->table_length, "a step's rows", "reach outside the heap") ||
      !require_operand(s, step, packed_length(step->size, step->border)) ||
      !require_in_heap(s, "a step's pivots", step->pivots, step->pivots ? 2 * (Index)step->size : 0)) {
    return;
  }
  const uint32_t *rows = s->steps.table + step->rows;
  const Index stride = round_up(count, LINE_LENGTH);
  const Block work = {reserve_numbers(s->context, stride * x.columns), count, x.columns, stride};
  if (!work.at) return;
  for (Index j = 0; j < x.columns; j++) {
    Element *column = entry(x, 0, j), *values = entry(work, 0, j);
    if (!move_listed(true, s, rows + count, moved, column, values)) return;
    if (!move_listed(true, s, rows + moved, count - moved, column, values + moved)) return;
    if (forward || !step->pivots) continue;
    divide_by_diagonal(hermitian, element_at(s->context, step->pivots), step->size, values);
  }
  if (forward) substitute_forward(stored_operand(s, step), step->size, &work, s->ahead);
  else substitute_backward(hermitian, stored_operand(s, step), step->size, &work, s->ahead);
  for (Index j = 0; j < x.columns; j++) {
    if (!move_listed(false, s, rows, forward ? count : step->size, entry(x, 0, j), entry(work, 0, j))) return;
  }
}

/* Forward, segment = basis' old; backward, segment -= basis old. */
INLINE void multiply_by_basis(const Sweep *s, Stored basis, Block old, Block segment) {
  const Index size = old.rows;
  const bool hermitian = s->context->hermitian;
  for (Index first = 0; first < size; first += PANEL) {
    const Stored panel = after(basis, first * size);
    const Index columns = smaller(PANEL, size - first);
    look_ahead(s->ahead, stored_length(basis.narrowed, size * columns));
    for (Index j = 0; j < old.columns; j++) {
      Element dots[PANEL];
#define CALL(width)                                                                             \
  if (s->steps.forward) dot_panel(width, hermitian, panel, size, size, entry(old, 0, j), dots); \
  else subtract_panel(width, panel, size, size, entry(old, first, j), entry(segment, 0, j))
      WITH_CONSTANT_WIDTH(columns, CALL)
#undef CALL
      if (s->steps.forward) copy_column(dots, columns, entry(segment, first, j));
    }
  }
}

static void change_basis(const Sweep *s, const Step *step, Block x) {
  const Index size = step->size, stride = round_up(size, PANEL);
  if (!require(s->context, step->border <= size, "a step's border", "is larger than its segment")) return;
  if (!require_operand(s, step, size * size)) return;
  const Stored basis = stored_operand(s, step);
  const Block segment = part(x, step->start, 0, size, x.columns);
  const Block old = {reserve_numbers(s->context, stride * x.columns), size, x.columns, stride};
  if (!old.at) return;

  copy(plain(segment), old);
  for (Index j = 0; !s->steps.forward && j < x.columns; j++) {
    scale_column(entry(old, 0, j), size - step->border, -1);
    fill_column(entry(segment, 0, j), size, 0);
  }
  if (basis.narrowed) multiply_by_basis(s, (Stored){basis.at, true}, old, segment);
  else multiply_by_basis(s, (Stored){basis.at, false}, old, segment);
}

static void sweep(Context *context, Steps steps, Block x) {
  Lookahead ahead = {steps, context->heap, 0, 0, 0, LOOKAHEAD};
  const Sweep s = {context, steps, x, (const uint32_t *)element_at(context, context->length) - steps.table, &ahead};
  for (Index done = 0; done < steps.count && !context->fault; done++) {
    const Step step = step_at(steps, done);
    const uint32_t kind = step.kind & ~(uint32_t)SINGLE;
    require(context, kind <= CHANGE_OF_BASIS || kind == LISTED, "a step's kind", "is unknown");
    const bool is_inside = kind == LISTED || (Index)step.start + step.size <= x.rows;
    require(context, is_inside, "a step's segment", "reaches outside x");
    for (Index j = 0; j < x.columns && !context->fault; j += SWEEP_COLUMNS) {
      const Block columns = part(x, 0, j, x.rows, smaller(SWEEP_COLUMNS, x.columns - j));
      if (step.kind & CHANGE_OF_BASIS) change_basis(&s, &step, columns);
      else if (kind == LISTED) eliminate_listed(&s, &step, columns);
      else eliminate(&s, &step, columns);
    }
  }
}
