/* Vectors as lanes of elements: their products with an element, and sums and moves across the lanes. */

INLINE Vector flipped(Vector a, Vector signs) { return (Vector)((Integers)a ^ (Integers)signs); }
INLINE Vector magnitude(Vector a) { return (Vector)((Integers)a & ~(Integers)splat(-0.0)); }

#if COMPLEX

#define OTHER_PART(slot) slot ^ 1
#define FIRST_PART(slot) slot & ~1
#define SECOND_PART(slot) slot | 1
#define PART_OF_A(slot) slot % 2 ? imaginary_part(a) : real_part(a)

INLINE Vector swapped(Vector a) { return SHUFFLE(a, a, OTHER_PART); }
INLINE Vector repeated(Element a) { return (Vector){EACH_SLOT(PART_OF_A)}; }
INLINE Vector conjugated_if(bool holds, Vector a) { return flipped(a, repeated(element_of(0, holds ? -0.0 : 0))); }

/* i a, or -i a. */
INLINE Vector turned(bool clockwise, Vector a) {
  return flipped(swapped(a), repeated(clockwise ? element_of(0, -0.0) : element_of(-0.0, 0)));
}

/* An element, made ready to multiply vectors by. */
typedef struct {
  Vector real, imaginary;
} Factor;

INLINE Factor factor_of(Element a) {
  return (Factor){splat(real_part(a)), flipped(splat(imaginary_part(a)), repeated(element_of(-0.0, 0)))};
}

INLINE Vector multiple(Vector a, Factor f) { return plus_product(a * f.real, swapped(a), f.imaginary); }

INLINE Vector plus_multiple(Vector sum, Vector a, Factor f) {
  return plus_product(plus_product(sum, a, f.real), swapped(a), f.imaginary);
}

INLINE Vector minus_multiple(Vector sum, Vector a, Factor f) {
  return minus_product(minus_product(sum, a, f.real), swapped(a), f.imaginary);
}

/* sum + a b, or sum + conj(a) b, lane by lane. */
INLINE Vector plus_lane_products(Vector sum, bool conjugate, Vector a, Vector b) {
  sum = plus_product(sum, SHUFFLE(a, a, FIRST_PART), b);
  return plus_product(sum, SHUFFLE(a, a, SECOND_PART), turned(conjugate, b));
}

/* Takes the squared modulus from both parts of a lane. */
INLINE Vector minus_squares(Vector sum, Vector a) {
  return minus_product(minus_product(sum, a, a), swapped(a), swapped(a));
}

/* Numbers that are in the order of the lanes' moduli. */
INLINE Vector sizes_of(Vector a) { return a * a + swapped(a * a); }

#else

typedef Vector Factor;

INLINE Vector repeated(Element a) { return splat(a); }
INLINE Vector conjugated_if(bool holds, Vector a) { return (void)holds, a; }
INLINE Factor factor_of(Element a) { return splat(a); }
INLINE Vector multiple(Vector a, Factor f) { return a * f; }
INLINE Vector plus_multiple(Vector sum, Vector a, Factor f) { return plus_product(sum, a, f); }
INLINE Vector minus_multiple(Vector sum, Vector a, Factor f) { return minus_product(sum, a, f); }
INLINE Vector plus_lane_products(Vector sum, bool conjugate, Vector a, Vector b) {
  return (void)conjugate, plus_product(sum, a, b);
}
INLINE Vector minus_squares(Vector sum, Vector a) { return minus_product(sum, a, a); }
INLINE Vector sizes_of(Vector a) { return magnitude(a); }

#endif

#define EVEN_LANES(slot) 2 * slot - slot % PARTS
#define ODD_LANES(slot) EVEN_LANES(slot) + PARTS

INLINE Vector even_lanes(Vector a, Vector b) { return SHUFFLE(a, b, EVEN_LANES); }
INLINE Vector odd_lanes(Vector a, Vector b) { return SHUFFLE(a, b, ODD_LANES); }

enum { HALVINGS = LANES == 16 ? 4 : LANES == 8 ? 3 : LANES / 2 };

INLINE Real sum_of_slots(Vector a) {
  UNROLLED for (int round = 0; round < HALVINGS; round++) a = even_lanes(a, a) + odd_lanes(a, a);
  return COMPLEX ? a[0] + a[1] : a[0];
}

/* Of sizes. */
INLINE Real largest_lane(Vector a) {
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
