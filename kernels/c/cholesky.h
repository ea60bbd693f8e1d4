/* potrf, by halving the columns, so that nearly all of the work is in solves and products. */

/* The roots are taken aside: from one pivot to the next there is only a division to wait for. */
INLINE bool cholesky_in_registers(const int size, double *a, Index stride, double tiny) {
  double rest[PANEL][PANEL];
  UNROLLED for (int j = 0; j < size; j++) {
    UNROLLED for (int i = 0; i < size; i++) rest[j][i] = i >= j ? a[i + j * stride] : 0;
  }
  UNROLLED for (int l = 0; l < size; l++) {
    double pivot = rest[l][l];
    if (!(pivot > tiny)) return false;
    double root = sqrt(pivot), reciprocal = 1 / root;
    a[l + l * stride] = root;
    UNROLLED for (int j = 0; j < size; j++) {
      if (j <= l) continue;
      double multiplier = rest[l][j] / pivot;
      a[j + l * stride] = rest[l][j] * reciprocal;
      UNROLLED for (int i = 0; i < size; i++) {
        if (i >= j) rest[j][i] = scalar_minus_product(rest[j][i], rest[l][i], multiplier);
      }
    }
  }
  return true;
}

OUT_OF_LINE bool cholesky_of_panel(double *a, Index size, Index stride, double tiny) {
#define CALL(width) return cholesky_in_registers(width, a, stride, tiny)
  WITH_CONSTANT_WIDTH(size, CALL)
#undef CALL
}

static bool cholesky(Scratch *scratch, Block a, Index count, double tiny) {
  if (count == 0) return true;
  const Block pivots = part(a, 0, 0, count, count), below = part(a, count, 0, a.rows - count, count);
  if (count <= PANEL) {
    if (!cholesky_of_panel(a.at, count, a.stride, tiny)) return false;
  } else {
    Index half = round_up(count / 2, PANEL);
    if (!cholesky(scratch, pivots, half, tiny)) return false;
    if (!cholesky(scratch, corner(pivots, half, half), count - half, tiny)) return false;
  }
  if (below.rows == 0) return true;
  solve(scratch, RIGHT, &(Triangle){transposed(plain(pivots)), true, DIAGONAL_STORED}, below);
  multiply(scratch, &(Product){plain(below), transposed(plain(below)), count, -1, 1, true}, corner(a, count, count));
  return true;
}
