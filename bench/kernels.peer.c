/*
 * Times one OpenBLAS routine as bench/kernels/cases.ts times ours, and prints the seconds of a call.
 * Usage: peer KERNEL FORM M N K. Without arguments, it names the OpenBLAS that it runs on.
 */
#include <cblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

void dpotrf_(const char *, int *, double *, int *, int *, size_t);
void dgetrf_(int *, int *, double *, int *, int *, int *);
void dlaswp_(int *, double *, int *, int *, int *, int *, int *);
void dgeqrf_(int *, int *, double *, int *, double *, double *, int *, int *);
void dgeqp3_(int *, int *, double *, int *, int *, double *, double *, int *, int *);
void dormqr_(const char *, const char *, int *, int *, int *, double *, int *, double *, double *, int *, double *,
             int *, int *, size_t, size_t);

static const char *form;
static int m, n, k, info, work_length, *pivots;
static double *a, *b, *c, *original, *tau, *work;

static double *random_words(size_t count) {
  double *words = aligned_alloc(1 << 21, ((count * sizeof(double) >> 21) + 1) << 21);
#ifdef MADV_HUGEPAGE
  /* Our heap has huge pages too. */
  madvise(words, count * sizeof(double), MADV_HUGEPAGE);
#endif
  for (size_t i = 0; i < count; i++) words[i] = drand48() - 0.5;
  return words;
}

static CBLAS_TRANSPOSE turn(char letter) { return letter == 'T' ? CblasTrans : CblasNoTrans; }

static void gemm(void) {
  cblas_dgemm(CblasColMajor, turn(form[0]), turn(form[1]), m, n, k, -1, a, form[0] == 'N' ? m : k, b,
              form[1] == 'N' ? k : n, 1, c, m);
}

static void syrk(void) {
  cblas_dsyrk(CblasColMajor, CblasLower, turn(form[0]), m, k, -1, a, form[0] == 'N' ? m : k, 1, c, m);
}

static void trsm(void) {
  cblas_dtrsm(CblasColMajor, form[0] == 'L' ? CblasLeft : CblasRight, form[1] == 'L' ? CblasLower : CblasUpper,
              turn(form[2]), form[3] == 'U' ? CblasUnit : CblasNonUnit, m, n, 1, a, k, c, m);
}

static void potrf(void) {
  dpotrf_("L", &k, c, &m, &info, 1);
  if (k == m) return;
  cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, m - k, k, 1, c, m, c + k, m);
  cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, m - k, k, -1, c + k, m, 1, c + k + k * m, m);
}

static void getrf(void) {
  int one = 1, rest = n - k;
  dgetrf_(&m, &k, c, &m, pivots, &info);
  if (rest == 0) return;
  double *beside = c + k * m;
  dlaswp_(&rest, beside, &m, &one, &k, pivots, &one);
  cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasUnit, k, rest, 1, c, m, beside, m);
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, m - k, rest, k, -1, c + k, m, beside, m, 1, beside + k, m);
}

static void geqrf(void) { dgeqrf_(&m, &n, c, &m, tau, work, &work_length, &info); }

static void geqp3(void) {
  memset(pivots, 0, n * sizeof *pivots);
  dgeqp3_(&m, &n, c, &m, pivots, tau, work, &work_length, &info);
}

static void ormqr(void) {
  dormqr_(form, form + 1, &m, &n, &k, a, form[0] == 'L' ? &m : &n, tau, c, &m, work, &work_length, &info, 1, 1);
}

static void nothing(void) {}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double best_seconds(void (*kernel)(void), int restore) {
  double best = 1e9, deadline = now() + 0.02;
  for (long calls = 1, batches = 0; batches < 3 || now() < deadline; batches++) {
    double start = now();
    for (long call = 0; call < calls; call++) {
      if (restore) memcpy(c, original, sizeof(double) * m * n);
      kernel();
    }
    double seconds = now() - start;
    if (seconds / calls < best) best = seconds / calls;
    if (seconds < 1e-3) calls *= 2;
  }
  return best;
}

int main(int count, char **arguments) {
  static const struct {
    const char *name;
    void (*run)(void);
  } kernels[] = {{"gemm", gemm},   {"syrk", syrk},   {"trsm", trsm},   {"potrf", potrf},
                 {"getrf", getrf}, {"geqrf", geqrf}, {"geqp3", geqp3}, {"ormqr", ormqr}};
  if (count != 6) return puts(openblas_get_config()) < 0;
  void (*kernel)(void) = NULL;
  for (size_t i = 0; i < sizeof kernels / sizeof *kernels; i++) {
    if (strcmp(kernels[i].name, arguments[1]) == 0) kernel = kernels[i].run;
  }
  if (!kernel) return 1;
  form = arguments[2], m = atoi(arguments[3]), n = atoi(arguments[4]), k = atoi(arguments[5]);
  a = random_words((size_t)(m > n ? m : n) * k), b = random_words((size_t)k * n);
  c = random_words((size_t)m * n), original = random_words((size_t)m * n);
  work_length = 64 * (m + n) + 8192;
  work = random_words(work_length), tau = random_words(m + n), pivots = calloc(m + n, sizeof *pivots);

  for (int i = 0; kernel == trsm && i < k; i++) a[i + i * k] = k;
  for (int i = 0; kernel == potrf && i < m; i++) original[i + i * m] = m;
  int *length = form[0] == 'L' ? &m : &n;
  if (kernel == ormqr) dgeqrf_(length, &k, a, length, tau, work, &work_length, &info);

  int restore = kernel != gemm && kernel != syrk && kernel != ormqr;
  printf("%g\n", best_seconds(kernel, restore) - (restore ? best_seconds(nothing, 1) : 0));
  return info != 0;
}
