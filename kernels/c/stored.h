/* Numbers that a factor keeps, as doubles or as floats. Arithmetic on them is always in doubles. */

typedef struct {
  const void *at;
  /* A constant wherever this is inlined. */
  bool single;
} Stored;

typedef float MayAliasFloat __attribute__((may_alias));
typedef float Floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

INLINE Stored doubles(const double *at) { return (Stored){at, false}; }
INLINE Index stored_words(bool single, Index count) { return single ? (count + 1) / 2 : count; }
INLINE Stored after(Stored a, Index count) { return (Stored){(const char *)a.at + (a.single ? 4 : 8) * count, a.single}; }

INLINE double stored_at(Stored a, Index i) {
  return a.single ? ((const MayAliasFloat *)a.at)[i] : ((const double *)a.at)[i];
}

INLINE Vector widen(const void *at) {
#if defined(SET_avx512)
  return _mm512_cvtps_pd(_mm256_loadu_ps(at));
#elif defined(SET_avx2)
  return _mm256_cvtps_pd(_mm_loadu_ps(at));
#else
  const Floats pair = *(const Floats *)at;
  return (Vector){pair[0], pair[1]};
#endif
}

/* Written out for each set, since gcc 8 has no __builtin_convertvector. */
INLINE Floats narrowed(Vector a) {
#if defined(SET_avx512)
  return _mm512_cvtpd_ps(a);
#elif defined(SET_avx2)
  return _mm256_cvtpd_ps(a);
#else
  return (Floats){(float)a[0], (float)a[1]};
#endif
}

INLINE Vector widen_masked(const MayAliasFloat *at, Mask mask) {
#if defined(SET_avx512)
  return _mm512_cvtps_pd(_mm512_castps512_ps256(_mm512_maskz_loadu_ps((__mmask16)mask, at)));
#elif defined(SET_avx2)
  const __m128i lanes = _mm_sllv_epi32(_mm_set1_epi32((int)mask), _mm_setr_epi32(31, 30, 29, 28));
  return _mm256_cvtps_pd(_mm_maskload_ps((const float *)at, lanes));
#else
  return (Vector){mask & 1 ? at[0] : 0, mask & 2 ? at[1] : 0};
#endif
}

INLINE Vector load_stored(Stored a, Index i) { return a.single ? widen(after(a, i).at) : load(after(a, i).at); }

INLINE Vector load_stored_masked(Stored a, Index i, Mask mask) {
  return a.single ? widen_masked(after(a, i).at, mask) : load_masked(after(a, i).at, mask);
}

static void narrow(const double *from, Index count, void *to) {
  MayAliasFloat *floats = to;
  Index i = 0;
  for (; i + LANES <= count; i += LANES) *(Floats *)(floats + i) = narrowed(load(from + i));
  for (; i < count; i++) floats[i] = (float)from[i];
}
