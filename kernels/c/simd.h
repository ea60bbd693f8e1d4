/*
 * All that differs between the sets: the vector type, and the few operations that vector extensions cannot express.
 *
 * Results must not depend on addresses. So every access is unaligned, no loop is peeled to reach a boundary, and the
 * compiler may not fuse on its own: a fused multiply-add is always written out.
 */
#include <math.h>

#include "kernels.h"

#if defined(SET_avx512)
#include <immintrin.h>
#define LANES 8
#define TILE_COLUMNS 8
#define EVEN_LANES 0, 2, 4, 6, 8, 10, 12, 14
#define ODD_LANES 1, 3, 5, 7, 9, 11, 13, 15
#elif defined(SET_avx2)
#include <immintrin.h>
#define LANES 4
#define TILE_COLUMNS 4
#define EVEN_LANES 0, 2, 4, 6
#define ODD_LANES 1, 3, 5, 7
#else
#define LANES 2
#define EVEN_LANES 0, 2
#define ODD_LANES 1, 3
#if defined(SET_neon)
#include <arm_neon.h>
#define TILE_COLUMNS 8
#else
#define TILE_COLUMNS 4
#endif
#endif

/* Called with constant sizes, such a function has its loops unrolled and its arrays kept in registers. */
#define INLINE static inline __attribute__((always_inline))
#define OUT_OF_LINE static __attribute__((noinline))

typedef double Vector __attribute__((vector_size(8 * LANES)));
typedef double UnalignedVector __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t Integers __attribute__((vector_size(8 * LANES)));

#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)")
#define SHUFFLE(a, b, lanes) __builtin_shufflevector(a, b, lanes)
#else
#define UNROLLED _Pragma("GCC unroll 8")
#define SHUFFLE(a, b, lanes) __builtin_shuffle(a, b, (Integers){lanes})
#endif

/* A bit for each lane. Memory behind a clear bit is neither read nor written. */
typedef unsigned Mask;
enum { ALL_LANES = (1 << LANES) - 1 };

INLINE Mask first_lanes(Index count) { return (1u << count) - 1; }
INLINE Vector load(const double *at) { return *(const UnalignedVector *)at; }
INLINE void store(double *at, Vector value) { *(UnalignedVector *)at = value; }
INLINE Vector splat(double value) { return value - (Vector){0}; }
INLINE Vector magnitude(Vector a) { return (Vector)((Integers)a & INT64_MAX); }

#if defined(SET_avx512)

INLINE Vector load_masked(const double *at, Mask mask) { return _mm512_maskz_loadu_pd((__mmask8)mask, at); }
INLINE void store_masked(double *at, Mask mask, Vector value) { _mm512_mask_storeu_pd(at, (__mmask8)mask, value); }
INLINE Vector plus_product(Vector sum, Vector a, Vector b) { return _mm512_fmadd_pd(a, b, sum); }
INLINE Vector minus_product(Vector sum, Vector a, Vector b) { return _mm512_fnmadd_pd(a, b, sum); }
INLINE Vector raised_to(Vector best, Vector candidate) { return _mm512_max_pd(candidate, best); }
INLINE Mask equal_lanes(Vector a, Vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }

#elif defined(SET_avx2)

INLINE __m256i widened(Mask mask) { return _mm256_sllv_epi64(_mm256_set1_epi64x(mask), (__m256i){63, 62, 61, 60}); }
INLINE Vector load_masked(const double *at, Mask mask) { return _mm256_maskload_pd(at, widened(mask)); }
INLINE void store_masked(double *at, Mask mask, Vector value) { _mm256_maskstore_pd(at, widened(mask), value); }
INLINE Vector plus_product(Vector sum, Vector a, Vector b) { return _mm256_fmadd_pd(a, b, sum); }
INLINE Vector minus_product(Vector sum, Vector a, Vector b) { return _mm256_fnmadd_pd(a, b, sum); }
INLINE Vector raised_to(Vector best, Vector candidate) { return _mm256_max_pd(candidate, best); }
INLINE Mask equal_lanes(Vector a, Vector b) { return (Mask)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_EQ_OQ)); }

#else

INLINE Vector load_masked(const double *at, Mask mask) { return (Vector){mask & 1 ? at[0] : 0, mask & 2 ? at[1] : 0}; }

INLINE void store_masked(double *at, Mask mask, Vector value) {
  if (mask & 1) at[0] = value[0];
  if (mask & 2) at[1] = value[1];
}

#if defined(SET_neon)
INLINE Vector plus_product(Vector sum, Vector a, Vector b) { return vfmaq_f64(sum, a, b); }
INLINE Vector minus_product(Vector sum, Vector a, Vector b) { return vfmsq_f64(sum, a, b); }
#else
INLINE Vector plus_product(Vector sum, Vector a, Vector b) { return sum + a * b; }
INLINE Vector minus_product(Vector sum, Vector a, Vector b) { return sum - a * b; }
#endif

/* As on x86, a candidate that is not a number is passed over. */
INLINE Vector raised_to(Vector best, Vector candidate) {
  Integers above = (Integers)(candidate > best);
  return (Vector)(((Integers)candidate & above) | ((Integers)best & ~above));
}

INLINE Mask equal_lanes(Vector a, Vector b) { return (Mask)(a[0] == b[0]) | (Mask)(a[1] == b[1]) << 1; }

#endif

INLINE double scalar_minus_product(double sum, double a, double b) {
#if defined(SET_generic)
  return sum - a * b;
#else
  return __builtin_fma(-a, b, sum);
#endif
}

/* Adds consecutive words of `from` to the words of `to` that the mask picks. */
INLINE void add_spread(double *to, Mask mask, const double *from) {
  if (mask == ALL_LANES) {
    store(to, load(to) + load(from));
    return;
  }
#if defined(SET_avx512)
  store_masked(to, mask, load_masked(to, mask) + _mm512_maskz_expandloadu_pd((__mmask8)mask, from));
#else
  for (; mask; mask &= mask - 1) to[__builtin_ctz(mask)] += *from++;
#endif
}

INLINE Vector even_lanes(Vector a, Vector b) { return SHUFFLE(a, b, EVEN_LANES); }
INLINE Vector odd_lanes(Vector a, Vector b) { return SHUFFLE(a, b, ODD_LANES); }

enum { HALVINGS = LANES == 8 ? 3 : LANES / 2 };

INLINE double sum_of_lanes(Vector a) {
  UNROLLED for (int round = 0; round < HALVINGS; round++) a = even_lanes(a, a) + odd_lanes(a, a);
  return a[0];
}

INLINE double largest_lane(Vector a) {
  UNROLLED for (int round = 0; round < HALVINGS; round++) a = raised_to(even_lanes(a, a), odd_lanes(a, a));
  return a[0];
}

/* Lane i of the result is the sum of square[i]. Overwrites the square. */
INLINE Vector sum_of_each(Vector square[LANES]) {
  UNROLLED for (int round = 1; round <= HALVINGS; round++) {
    UNROLLED for (int i = 0; i < LANES / 2; i++) {
      if (i >= LANES >> round) continue;
      square[i] = even_lanes(square[2 * i], square[2 * i + 1]) + odd_lanes(square[2 * i], square[2 * i + 1]);
    }
  }
  return square[0];
}

INLINE void transpose_square(Vector square[LANES]) {
  UNROLLED for (int round = 0; round < HALVINGS; round++) {
    Vector next[LANES];
    UNROLLED for (int i = 0; i < LANES / 2; i++) {
      next[i] = even_lanes(square[2 * i], square[2 * i + 1]);
      next[i + LANES / 2] = odd_lanes(square[2 * i], square[2 * i + 1]);
    }
    UNROLLED for (int i = 0; i < LANES; i++) square[i] = next[i];
  }
}

enum { LINE_WORDS = 8 };

/* A block that spans no more words than these is taken to fit the first and the second level of cache. */
enum { COMPACT_SPAN = 4096, CACHED_SPAN = 65536 };

INLINE void prefetch_words(const double *at, Index count) {
  for (Index i = 0; i < count; i += LINE_WORDS) __builtin_prefetch(at + i);
}

/* The most columns that are handled together, outside of products. */
enum { PANEL = 8 };

/* Expands to CALL(n), where n is the value of `width`, from 1 to PANEL, as a constant. */
#define WITH_CONSTANT_WIDTH(width, CALL) \
  switch (width) {                       \
    case 1: CALL(1); break;              \
    case 2: CALL(2); break;              \
    case 3: CALL(3); break;              \
    case 4: CALL(4); break;              \
    case 5: CALL(5); break;              \
    case 6: CALL(6); break;              \
    case 7: CALL(7); break;              \
    default: CALL(8); break;             \
  }
