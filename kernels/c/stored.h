/* Numbers that a factor keeps, as they are or narrowed to floats. Arithmetic on them is always in full elements. */

typedef struct {
  const void *at;
  /* A constant wherever this is inlined. */
  bool narrowed;
} Stored;

typedef float MayAliasFloat __attribute__((may_alias));
typedef float Floats __attribute__((vector_size(4 * SLOTS), aligned(4), may_alias));

INLINE Stored in_full(const Element *at) { return (Stored){at, false}; }

INLINE Stored after(Stored a, Index count) {
  return (Stored){(const char *)a.at + (a.narrowed ? 4 : REAL_BYTES) * PARTS * count, a.narrowed};
}

INLINE Element stored_at(Stored a, Index i) {
  if (!a.narrowed) return ((const Element *)a.at)[i];
  const MayAliasFloat *parts = after(a, i).at;
#if COMPLEX
  return element_of(parts[0], parts[1]);
#else
  return parts[0];
#endif
}

/* Written out for each set, since gcc 8 has no __builtin_convertvector. */
#if FLOATS

INLINE Vector widen(const void *at) { return load(at); }
INLINE Vector widen_masked(const void *at, Mask mask) { return load_masked(at, mask); }
INLINE Floats narrowed(Vector a) { return a; }

#elif defined(SET_avx512)

INLINE Vector widen(const void *at) { return _mm512_cvtps_pd(_mm256_loadu_ps(at)); }
INLINE Floats narrowed(Vector a) { return _mm512_cvtpd_ps(a); }

INLINE Vector widen_masked(const void *at, Mask mask) {
  return _mm512_cvtps_pd(_mm512_castps512_ps256(_mm512_maskz_loadu_ps((__mmask16)mask, at)));
}

#elif defined(SET_avx2)

INLINE Vector widen(const void *at) { return _mm256_cvtps_pd(_mm_loadu_ps(at)); }
INLINE Floats narrowed(Vector a) { return _mm256_cvtpd_ps(a); }

INLINE Vector widen_masked(const void *at, Mask mask) {
  const __m128i signs = _mm_sllv_epi32(_mm_set1_epi32((int)mask), _mm_setr_epi32(31, 30, 29, 28));
  return _mm256_cvtps_pd(_mm_maskload_ps(at, signs));
}

#else

INLINE Vector widen(const void *at) {
  const Floats pair = *(const Floats *)at;
  return (Vector){pair[0], pair[1]};
}

INLINE Floats narrowed(Vector a) { return (Floats){(float)a[0], (float)a[1]}; }

INLINE Vector widen_masked(const MayAliasFloat *at, Mask mask) {
  return (Vector){has_slot(mask, 0) ? at[0] : 0, has_slot(mask, 1) ? at[1] : 0};
}

#endif

INLINE Vector load_stored(Stored a, Index i) { return a.narrowed ? widen(after(a, i).at) : load(after(a, i).at); }

INLINE Vector load_stored_masked(Stored a, Index i, Mask mask) {
  return a.narrowed ? widen_masked(after(a, i).at, mask) : load_masked(after(a, i).at, mask);
}

static void narrow(const Element *from, Index count, void *to) {
  MayAliasFloat *floats = to;
  Index i = 0;
  for (; i + LANES <= count; i += LANES) *(Floats *)(floats + PARTS * i) = narrowed(load(from + i));
  for (i *= PARTS; i < PARTS * count; i++) floats[i] = (float)((const Real *)from)[i];
}
