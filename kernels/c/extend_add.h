/* extendAdd. The rows are cut into windows of one vector of the target, and each is added to a few columns in turn. */

typedef struct {
  int32_t source_row, target_row;
  Mask mask;
} Window;

/* Returns how many there are. */
static Index find_windows(const int32_t *rows, Index count, Window *windows) {
  Index found = 0;
  for (Index i = 0; i < count; found++) {
    Window window = {(int32_t)i, rows[i], 0};
    if (i + LANES <= count && rows[i + LANES - 1] - window.target_row == LANES - 1) {
      window.mask = ALL_LANES;
      i += LANES;
    }
    for (; i < count && rows[i] - window.target_row < LANES; i++) {
      window.mask |= first_lanes(1) << PARTS * (rows[i] - window.target_row);
    }
    windows[found] = window;
  }
  return found;
}

static void extend_add(Context *context, Block source, Block target, Placement placement) {
  Window *windows = reserve(context, &context->scratch->numbers, sizeof(Window) * (size_t)source.rows);
  if (!windows) return;
  const Index count = find_windows(placement.rows, source.rows, windows);
  /* In the cache, long runs of columns cost the fewest branches. Memory wants few streams, fetched ahead. */
  const bool cached = larger(source.stride, target.stride) * source.columns <= CACHED_SPAN;
  const Index band = cached ? source.columns : 2;

  for (Index first = 0, top = 0; first < source.columns; first += band) {
    const Index end = smaller(first + band, source.columns);
    while (top + 1 < count && windows[top + 1].source_row <= first + placement.diagonal) top++;
    for (Index w = top; w < count; w++) {
      Index row = windows[w].source_row, j = first;
      Mask mask = windows[w].mask;
      Element *to = target.at + windows[w].target_row;
      for (Index next = end; !cached && next < smaller(end + band, source.columns); next++) {
        __builtin_prefetch(entry(source, row, next));
        __builtin_prefetch(to + placement.columns[next] * target.stride);
      }
      for (Index whole = smaller(end, row - placement.diagonal + 1); j < whole; j++) {
        add_spread(to + placement.columns[j] * target.stride, mask, entry(source, row, j));
      }
      for (; j < end; j++) {
        for (; row < j + placement.diagonal && mask; row++) mask ^= first_lanes(1) * (mask & -mask);
        if (!mask) break;
        add_spread(to + placement.columns[j] * target.stride, mask, entry(source, row, j));
      }
    }
  }
}
