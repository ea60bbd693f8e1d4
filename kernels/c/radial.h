/* Functions of distance. Every lane takes the same steps, so an entry depends on its two points alone. */
#include <float.h>

/* Adding it to a small whole number leaves that number in the low bits, and rounds a fraction away. */
static const double ROUNDER = 0x1.8p52;
/* The first has trailing zeros, so that its product with an exponent is exact. */
static const double LN2_HIGH = 0x1.62e42fee00000p-1, LN2_LOW = 0x1.a39ef35793c76p-33;
/* Beyond it, exp(-t) is no normal number. */
static const double VANISHING = 708;

INLINE Vector kept_where(Integers holds, Vector a) { return (Vector)(holds & (Integers)a); }

INLINE Vector square_root(Vector a) {
#if defined(SET_avx512)
  return _mm512_sqrt_pd(a);
#elif defined(SET_avx2)
  return _mm256_sqrt_pd(a);
#else
  return (Vector){__builtin_sqrt(a[0]), __builtin_sqrt(a[1])};
#endif
}

/* For q = m 2^e with m near 1, ln q = e ln 2 + 2 atanh((m - 1) / (m + 1)). */
INLINE Vector logarithm(Vector q) {
  typedef uint64_t Bits __attribute__((vector_size(8 * LANES)));
  const Bits one = (Bits)splat(1), biased = ((Bits)q + one - (Bits)splat(M_SQRT1_2)) >> 52;
  const Vector m = (Vector)((Bits)q - (biased << 52) + one);
  const Vector e = (Vector)(biased + (Bits)splat(ROUNDER)) - (ROUNDER + 1023);
  const Vector f = (m - 1) / (m + 1), square = f * f;
  Vector series = splat(2.0 / 19);
  UNROLLED for (int k = 17; k > 1; k -= 2) series = plus_product(splat(2.0 / k), series, square);
  series = plus_product(splat(2), series, square);
  return plus_product(plus_product(e * LN2_LOW, f, series), e, splat(LN2_HIGH));
}

/* factor exp(-t), as 2^k exp(r) with r below ln 2 / 2. */
INLINE Vector decayed(Vector factor, Vector t) {
  static const double TAYLOR[] = {
      1,          1,           1.0 / 2,      1.0 / 6,       1.0 / 24,       1.0 / 120,       1.0 / 720,
      1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800};
  const Integers visible = (Integers)(t < splat(VANISHING));
  t = kept_where(visible, t);
  const Vector rounded = minus_product(splat(ROUNDER), t, splat(M_LOG2E)), k = rounded - ROUNDER;
  const Vector r = minus_product(minus_product(-t, k, splat(LN2_HIGH)), k, splat(LN2_LOW));
  Vector series = splat(TAYLOR[13]);
  UNROLLED for (int i = 12; i > 6; i--) series = plus_product(splat(TAYLOR[i]), series, r);
  UNROLLED for (int i = 6; i >= 0; i--) series = plus_product(splat(TAYLOR[i]), series, r);
  const Vector power = (Vector)(((Integers)rounded - (Integers)splat(ROUNDER) + 1023) << 52);
  return kept_where(visible, factor * series * power);
}

INLINE Vector profile_of(Profile profile, Vector q) {
  const Integers apart = (Integers)(q >= splat(DBL_MIN));
  if (profile == LOGARITHM) return kept_where(apart, logarithm(q));
  if (profile == GAUSSIAN) return decayed(splat(1), q);
  const Vector s = square_root(q);
  if (profile == DISTANCE) return s;
  if (profile == INVERSE) return kept_where(apart, 1 / s);
  if (profile == MATERN_1) return decayed(splat(1), s);
  return decayed(profile == MATERN_3 ? 1 + s : plus_product(1 + s, q, splat(1.0 / 3)), s);
}

INLINE void radial_with(Profile profile, const Radial *radial, Block to) {
  const Block targets = radial->targets, sources = radial->sources;
  const double scale = radial->scale, stretch = radial->stretch;
  for (Index j = 0; j < to.columns; j++) {
    for (Index i = 0; i < to.rows; i += LANES) {
      const Mask mask = first_lanes(smaller(LANES, to.rows - i));
      Vector q = splat(0);
      for (Index axis = 0; axis < targets.columns; axis++) {
        const Vector gap = (load_masked(entry(targets, i, axis), mask) - *entry(sources, j, axis)) * stretch;
        q = plus_product(q, gap, gap);
      }
      store_masked(entry(to, i, j), mask, profile_of(profile, q) * scale);
    }
  }
}

static void radial(const Radial *radial, Block to) {
  switch (radial->profile) {
    case DISTANCE: radial_with(DISTANCE, radial, to); break;
    case LOGARITHM: radial_with(LOGARITHM, radial, to); break;
    case INVERSE: radial_with(INVERSE, radial, to); break;
    case GAUSSIAN: radial_with(GAUSSIAN, radial, to); break;
    case MATERN_1: radial_with(MATERN_1, radial, to); break;
    case MATERN_3: radial_with(MATERN_3, radial, to); break;
    case MATERN_5: radial_with(MATERN_5, radial, to); break;
  }
}
