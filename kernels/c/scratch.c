/* A thread's working memory. Its pages cost nothing until a kernel is large enough to touch them. */
#include <stdlib.h>

#include "kernels.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(at, bytes) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(at, bytes) ((void)0)
#endif

enum { CACHE_LINE = 64 };

static void *allocate(size_t bytes) {
  void *at;
  return posix_memalign(&at, CACHE_LINE, bytes) == 0 ? at : NULL;
}

Scratch *scratch_create(void) {
  Scratch *scratch = calloc(1, sizeof *scratch);
  if (!scratch) return NULL;
  /* It serves every element type. The bytes of all but the triangle are the same for each. */
  scratch->packed_a = allocate(sizeof(Element) * BLOCK_ROWS * (BLOCK_DEPTH + PADDING));
  scratch->packed_b = allocate(sizeof(Element) * BLOCK_COLUMNS * (BLOCK_DEPTH + PADDING));
  scratch->solved = allocate(sizeof(Element) * SOLVE_SIDE * TALLEST_TILE);
  scratch->triangle = allocate(2 * sizeof(Real) * SOLVE_SIDE * (SOLVE_SIDE + PADDING));
  if (scratch->packed_a && scratch->packed_b && scratch->solved && scratch->triangle) return scratch;
  scratch_destroy(scratch);
  return NULL;
}

void scratch_destroy(Scratch *scratch) {
  free(scratch->packed_a);
  free(scratch->packed_b);
  free(scratch->solved);
  free(scratch->triangle);
  free(scratch->numbers.at);
  free(scratch->indices.at);
  free(scratch->interleaved.at);
  free(scratch);
}

void *reserve(Context *context, Buffer *buffer, size_t bytes) {
  if (bytes >= buffer->bytes) {
    size_t capacity = 2 * bytes + CACHE_LINE;
    free(buffer->at);
    buffer->at = allocate(capacity);
    buffer->bytes = buffer->at ? capacity : 0;
    if (!require(context, buffer->at, "its working memory", "could not be allocated")) return NULL;
  }
  /* Otherwise the spare capacity would hide an overrun from the sanitizer. */
  ASAN_POISON_MEMORY_REGION(buffer->at, buffer->bytes);
  ASAN_UNPOISON_MEMORY_REGION(buffer->at, bytes);
  return buffer->at;
}
