/*
 * The sparse products, over a `Pack`: one number, or a vector that has a number of each of several columns. This file
 * is included for both. Nothing is fused or reordered, so a column has the same bits either way, and in every set.
 */

static void PACKED(multiply)(const Cell *a, Index places, const Pack *restrict x, Pack *restrict y) {
  const int32_t *later = a->later;
  const CellValues re = a->real, im = a->imaginary;
  memset(y, 0, sizeof(Pack) * (size_t)places * (1 + a->is_complex));
  for (Index j = 0; j < places; j++) {
    const Index first = a->entry_start[j], end = a->entry_start[j + 1];
    if (!a->is_complex) {
      const Pack own = x[j];
      Pack sum = re.diagonal[j] * own;
      for (Index e = first; e < end; e++) {
        const Index i = later[e];
        sum += re.upper[e] * x[i];
        y[i] += re.lower[e] * own;
      }
      y[j] += sum;
      continue;
    }
    const Pack real = x[2 * j], imaginary = x[2 * j + 1];
    Pack real_sum = re.diagonal[j] * real - im.diagonal[j] * imaginary;
    Pack imaginary_sum = re.diagonal[j] * imaginary + im.diagonal[j] * real;
    for (Index e = first; e < end; e++) {
      const Index i = 2 * (Index)later[e];
      real_sum += re.upper[e] * x[i] - im.upper[e] * x[i + 1];
      imaginary_sum += re.upper[e] * x[i + 1] + im.upper[e] * x[i];
      y[i] += re.lower[e] * real - im.lower[e] * imaginary;
      y[i + 1] += re.lower[e] * imaginary + im.lower[e] * real;
    }
    y[2 * j] += real_sum, y[2 * j + 1] += imaginary_sum;
  }
}

#define AT(vectors, word) (*(Pack *)((vectors) + (word) * (sizeof(Pack) == sizeof(double) ? 1 : INTERLEAVED)))

INLINE void PACKED(equation)(const int width, const bool careful, const SparseRows *a, Index row, int part,
                             Residuals v, Index at) {
  Pack sum = AT(v.r, at), lost = {0}, bound = ABSOLUTE(sum);
  double largest = 0;
  for (Index e = a->start[row], end = a->start[row + 1]; e < end; e++) {
    UNROLLED for (int k = 0; k < width; k++) {
      const double factor = k == part ? -a->values[e] : k > part ? a->imaginary[e] : -a->imaginary[e];
      const Pack unknown = AT(v.x, width * (Index)a->column[e] + k), term = factor * unknown, next = sum + term;
      const Pack taken = next - sum;
      if (careful) lost += sum - (next - taken) + (term - taken) + PACKED(lost)(factor, unknown, term);
      sum = next;
      bound += ABSOLUTE(term);
      largest = largest > fabs(factor) ? largest : fabs(factor);
    }
  }
  AT(v.r, at) = sum + lost, AT(v.bound, at) = bound, v.largest[at] = largest;
}

static void PACKED(residuals)(const SparseRows *a, Range rows, double longest_plain, Residuals v) {
  for (Index row = rows.begin, at = 0; row < rows.end; row++) {
    const bool careful = a->start[row + 1] - a->start[row] > longest_plain;
    for (int part = 0; part <= a->is_complex; part++, at++) {
      if (a->is_complex && careful) PACKED(equation)(2, true, a, row, part, v, at);
      else if (a->is_complex) PACKED(equation)(2, false, a, row, part, v, at);
      else if (careful) PACKED(equation)(1, true, a, row, 0, v, at);
      else PACKED(equation)(1, false, a, row, 0, v, at);
    }
  }
}

#undef AT
#undef ABSOLUTE
#undef Pack
#undef PACKED
