/*
 * The numbers that the kernels are written over. COMPLEX and FLOATS, each 0 or 1, choose among the four types.
 * Whether a complex matrix is Hermitian or symmetric costs a sign, so that is left to run time.
 */
#ifndef SPANDREL_ELEMENT_H
#define SPANDREL_ELEMENT_H

#include <math.h>
#include <stdbool.h>

#ifndef COMPLEX
#define COMPLEX 0
#define FLOATS 0
#endif

/* The names that the types export differ by BLAS's letters. */
#if FLOATS && COMPLEX
#define TYPED(name) c_##name
#elif FLOATS
#define TYPED(name) s_##name
#elif COMPLEX
#define TYPED(name) z_##name
#else
#define TYPED(name) d_##name
#endif

#if FLOATS
#define REAL float
#define REAL_BYTES 4
#else
#define REAL double
#define REAL_BYTES 8
#endif

/* The real numbers in an element. */
#define PARTS (1 + COMPLEX)

typedef REAL Real;

#if COMPLEX

typedef REAL _Complex Element;

static inline Real real_part(Element a) { return __real__ a; }
static inline Real imaginary_part(Element a) { return __imag__ a; }

static inline Element element_of(Real real, Real imaginary) {
  Element a = real;
  __imag__ a = imaginary;
  return a;
}

static inline Element conjugate_if(bool holds, Element a) { return holds ? element_of(__real__ a, -__imag__ a) : a; }
static inline Real squared_modulus(Element a) { return __real__ a * __real__ a + __imag__ a * __imag__ a; }

/* Neither this nor the root calls the C library, whose last bits may differ from host to host. */
static inline Real modulus(Element a) {
  const double x = __real__ a, y = __imag__ a, square = x * x + y * y;
  if (FLOATS || (square > 1e-280 && square < 1e280)) return (Real)sqrt(square);
  const double scale = square < 1 ? 0x1p600 : 0x1p-600, u = x * scale, v = y * scale;
  return (Real)(sqrt(u * u + v * v) / scale);
}

/* The root with a real part that is not negative, of an a that is not 0. */
static inline Element square_root_of(Element a) {
  const Real x = __real__ a, y = __imag__ a;
  const Real major = (Real)sqrt(modulus(a) / 2 + fabs(x) / 2), minor = y / (2 * major);
  return x >= 0 ? element_of(major, minor) : y < 0 ? element_of(-minor, -major) : element_of(minor, major);
}

/* C's own operators call a library to sort out infinities. */
static inline Element times(Element a, Element b) {
  return element_of(__real__ a * __real__ b - __imag__ a * __imag__ b,
                    __real__ a * __imag__ b + __imag__ a * __real__ b);
}

/* By Smith's method (1962), in which nothing is squared. */
static inline Element reciprocal_of(Element a) {
  const Real x = __real__ a, y = __imag__ a;
  const bool is_flat = fabs(x) >= fabs(y);
  const Real slope = is_flat ? y / x : x / y, scale = 1 / (is_flat ? x + y * slope : y + x * slope);
  return is_flat ? element_of(scale, -slope * scale) : element_of(slope * scale, -scale);
}

static inline Element over(Element a, Element b) { return times(a, reciprocal_of(b)); }

/* The number of this size in the direction of a. The first division brings a subnormal a back to full precision. */
static inline Element in_direction_of(Element a, Real size) {
  if (a == 0) return size;
  a /= modulus(a);
  return a * (size / modulus(a));
}

#else

typedef REAL Element;

static inline Real real_part(Element a) { return a; }
static inline Real imaginary_part(Element a) { return (void)a, 0; }
static inline Element conjugate_if(bool holds, Element a) { return (void)holds, a; }
static inline Real squared_modulus(Element a) { return a * a; }
static inline Element square_root_of(Element a) { return (Real)sqrt(a); }
static inline Real modulus(Element a) { return (Real)fabs(a); }
static inline Element times(Element a, Element b) { return a * b; }
static inline Element reciprocal_of(Element a) { return 1 / a; }
static inline Element over(Element a, Element b) { return a / b; }
static inline Element in_direction_of(Element a, Real size) { return a < 0 ? -size : size; }

#endif

/* On the diagonal of a Hermitian matrix, an imaginary part can only be rounding. */
static inline Element on_diagonal(bool hermitian, Element a) { return hermitian ? real_part(a) : a; }

#endif
