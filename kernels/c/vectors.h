/* Operations on one column of words. Nothing is fused, and sums have a fixed order, so all sets give the same bits. */

typedef struct {
  Range range;
  Index shared;
  const uint8_t *owned;
} Places;

typedef struct {
  Range range;
  const int32_t *source, *target, *length;
  Index width;
} Runs;

typedef struct {
  const double *scale;
  const uint8_t *owned;
} Weights;

typedef struct {
  const int32_t *first, *length, *start;
} Pieces;

typedef double TwoSums __attribute__((vector_size(16), aligned(8), may_alias));

static double real_dot(const Places *places, const double *x, const double *y) {
  /* Four sums, since one would wait on each addition in turn. */
  TwoSums low = {0}, high = {0};
  Index i = places->range.begin;
  for (; i + 3 < places->shared; i += 4) {
    low += *(const TwoSums *)(x + i) * *(const TwoSums *)(y + i);
    high += *(const TwoSums *)(x + i + 2) * *(const TwoSums *)(y + i + 2);
  }
  double first = low[0], of_shared = 0;
  for (; i < places->shared; i++) first += x[i] * y[i];
  for (; i < places->range.end; i++) {
    if (places->owned[i]) of_shared += x[i] * y[i];
  }
  return first + low[1] + (high[0] + high[1]) + of_shared;
}

static void complex_dot(const Places *places, const double *x, const double *y, double *real, double *imaginary) {
  double sum = 0, other = 0;
  for (Index i = places->range.begin; i < places->range.end; i++) {
    if (i >= places->shared && !places->owned[i]) continue;
    sum += x[2 * i] * y[2 * i] + x[2 * i + 1] * y[2 * i + 1];
    other += x[2 * i] * y[2 * i + 1] - x[2 * i + 1] * y[2 * i];
  }
  *real = sum;
  if (imaginary) *imaginary = other;
}

/* Sets `length` words of `to` to an expression, in which OF(x) stands for the matching words of x. */
#define OF(x) (is_whole ? load((x) + i) : load_masked((x) + i, tail))
#define ASSIGN(to, length, expression)                                                               \
  do {                                                                                               \
    const Mask tail = first_lanes((length) % LANES);                                                 \
    Index i = 0;                                                                                     \
    for (const bool is_whole = true; i + LANES <= (length); i += LANES) store((to) + i, expression); \
    const bool is_whole = false;                                                                     \
    if (tail) store_masked((to) + i, tail, expression);                                              \
  } while (0)

static void update(double *y, Index length, double beta, double alpha, const double *x) {
  if (alpha == 0 && beta == 0) memset(y, 0, sizeof(double) * (size_t)length);
  else if (beta == 0) ASSIGN(y, length, alpha * OF(x));
  else if (alpha != 0) ASSIGN(y, length, beta * OF(y) + alpha * OF(x));
  else if (beta != 1) ASSIGN(y, length, beta * OF(y));
}

#define OTHER_OF_PAIR(slot) slot ^ 1
#define TURNING(slot) slot % 2 ? imaginary : -imaginary

static void add_complex_multiple(double *y, Index length, double real, double imaginary, const double *x) {
  const Vector turning = {EACH_SLOT(TURNING)};
  ASSIGN(y, length, OF(y) + (real * OF(x) + turning * SHUFFLE(OF(x), OF(x), OTHER_OF_PAIR)));
}

static void link_runs(bool forward, Runs runs, double *x) {
  for (Index run = runs.range.begin; run < runs.range.end; run++) {
    double *source = x + runs.width * runs.source[run], *target = x + runs.width * runs.target[run];
    const Index length = runs.width * runs.length[run];
    if (forward) ASSIGN(target, length, OF(target) + OF(source));
    else ASSIGN(source, length, OF(target));
  }
}

static void weigh_runs(bool forward, Runs runs, Weights weights, double *x, double *y) {
  for (Index run = runs.range.begin; run < runs.range.end; run++) {
    double *source = x + runs.width * runs.source[run], *target = y + runs.width * runs.target[run];
    double *to = forward ? target : source;
    const double *from = forward ? source : target, *scale = weights.scale + runs.source[run];
    const Index length = runs.length[run], half = runs.width - 1;
    if (half == 0) ASSIGN(to, length, OF(scale) * OF(from));
    else for (Index i = 0; i < 2 * length; i++) to[i] = scale[i >> 1] * from[i];
    if (!weights.owned) continue;
    const uint8_t *owned = weights.owned + runs.source[run], *next = memchr(owned, 0, (size_t)length);
    for (Index i = (next ? next - owned : length) << half; i < length << half; i++) {
      if (!owned[i >> half]) to[i] = 0;
    }
  }
}

static void sum_pieces(Pieces pieces, Range groups, Index width, double *x) {
  for (Index group = groups.begin; group < groups.end; group++) {
    const Index first = pieces.first[group], end = pieces.first[group + 1], length = width * pieces.length[group];
    double *total = x + width * pieces.start[first];
    for (Index k = first + 1; k < end; k++) ASSIGN(total, length, OF(total) + OF(x + width * pieces.start[k]));
    for (Index k = first + 1; k < end; k++) ASSIGN(x + width * pieces.start[k], length, OF(total));
  }
}
