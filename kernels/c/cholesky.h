/* potrf, by halving the columns, so that nearly all of the work is in solves and products. */

/* The side of a triangle that the registers hold. */
enum { SMALL_SIDE = PANEL / PARTS };

/* The roots are taken aside: from one pivot to the next there is only a division to wait for. */
INLINE bool cholesky_in_registers(const int size, bool hermitian, Element *a, Index stride, double tiny) {
  Element rest[PANEL][PANEL];
  UNROLLED for (int j = 0; j < size; j++) {
    UNROLLED for (int i = 0; i < size; i++) rest[j][i] = i >= j ? a[i + j * stride] : 0;
  }
  UNROLLED for (int l = 0; l < size; l++) {
    Element pivot = on_diagonal(hermitian, rest[l][l]);
    if (!((COMPLEX && !hermitian ? modulus(pivot) : real_part(pivot)) > tiny)) return false;
    Element root = square_root_of(pivot), reciprocal = reciprocal_of(root);
    a[l + l * stride] = root;
    UNROLLED for (int j = 0; j < size; j++) {
      if (j <= l) continue;
      Element multiplier = over(conjugate_if(hermitian, rest[l][j]), pivot);
      a[j + l * stride] = times(rest[l][j], reciprocal);
      UNROLLED for (int i = 0; i < size; i++) {
        if (i >= j) rest[j][i] = scalar_minus_product(rest[j][i], rest[l][i], multiplier);
      }
    }
  }
  return true;
}

OUT_OF_LINE bool cholesky_of_panel(bool hermitian, Element *a, Index size, Index stride, double tiny) {
#define CALL(width) return width <= SMALL_SIDE && cholesky_in_registers(width, hermitian, a, stride, tiny)
  WITH_CONSTANT_WIDTH(size, CALL)
#undef CALL
}

static bool cholesky(Context *context, Block a, Index count, double tiny) {
  if (count == 0) return true;
  const bool hermitian = context->hermitian;
  const Block pivots = part(a, 0, 0, count, count), below = part(a, count, 0, a.rows - count, count);
  if (count <= SMALL_SIDE) {
    if (!cholesky_of_panel(hermitian, a.at, count, a.stride, tiny)) return false;
  } else {
    Index half = round_up(count / 2, SMALL_SIDE);
    if (!cholesky(context, pivots, half, tiny)) return false;
    if (!cholesky(context, corner(pivots, half, half), count - half, tiny)) return false;
  }
  if (below.rows == 0) return true;
  solve(context->scratch, RIGHT, &(Triangle){mirrored(hermitian, plain(pivots)), true, DIAGONAL_STORED}, below);
  const Product square = {plain(below), mirrored(hermitian, plain(below)), count, -1, 1, true};
  multiply(context->scratch, &square, corner(a, count, count));
  return true;
}
