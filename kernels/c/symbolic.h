/*
 * The symbolic factorization of a cell's interior. A front's border is the union of its pivots' entries and of its
 * children's borders (Liu, 1990). One pass over the entries, and then time that goes with the borders' words.
 */
#ifndef SPANDREL_SYMBOLIC_H
#define SPANDREL_SYMBOLIC_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { NO_FRONT = -1 };

/* `entry_start` and `starts_front` begin at the cell's first place. */
typedef struct {
  const int32_t *entry_start, *later;
  const uint8_t *starts_front;
  int32_t interior, places;
} Cell;

/* The parts of a record, as contract/cell-fronts.ts has them. */
typedef struct {
  int32_t *first_pivot, *parent, *first_row, *first_word, *words;
} CellFronts;

/* A set of places: a bitmap, and a list of its words that are not zero, so that a small front reads only those. */
typedef struct {
  uint32_t *bits;
  int32_t *marked, count;
} Marks;

static inline void mark_places(Marks *marks, int32_t word, uint32_t bits) {
  if (marks->bits[word] == 0) marks->marked[marks->count++] = word;
  marks->bits[word] |= bits;
}

static int compare_words(const void *a, const void *b) { return *(const int32_t *)a - *(const int32_t *)b; }

/* Most lists are too short to be worth the library's sort. */
static void sort_words(int32_t *list, int32_t count) {
  if (count > 32) qsort(list, (size_t)count, sizeof *list, compare_words);
  for (int32_t i = 1; i < count; i++) {
    int32_t word = list[i], j = i;
    for (; j > 0 && list[j - 1] > word; j--) list[j] = list[j - 1];
    list[j] = word;
  }
}

/* Makes the marks that lie after a front's pivots its border, and clears all. */
static void take_border(Marks *marks, CellFronts fronts, int32_t front) {
  int32_t end_pivot = fronts.first_pivot[front + 1], length = fronts.first_word[front], rows = fronts.first_row[front];
  sort_words(marks->marked, marks->count);
  for (int32_t i = 0; i < marks->count; i++) {
    int32_t word = marks->marked[i];
    uint32_t bits = marks->bits[word] & (word == end_pivot >> 5 ? ~0u << (end_pivot & 31) : ~0u);
    marks->bits[word] = 0;
    if (word < end_pivot >> 5 || bits == 0) continue;
    fronts.words[length++] = word;
    fronts.words[length++] = (int32_t)bits;
    rows += __builtin_popcount(bits);
  }
  fronts.first_word[front + 1] = length;
  fronts.first_row[front + 1] = rows;
  marks->count = 0;
}

static int64_t factor_symbolically(Cell cell, int32_t *record, int64_t room, int32_t *work) {
  const int32_t map_length = (cell.places >> 5) + 1;
  Marks marks = {(uint32_t *)work, work + map_length, 0};
  int32_t *front_of = marks.marked + map_length, *first_child = front_of + cell.places + 1;
  int32_t *next_sibling = first_child + cell.places + 1, count = 0;
  memset(marks.bits, 0, (size_t)map_length * sizeof *marks.bits);
  for (int32_t j = 0; j < cell.interior; j++) {
    count += cell.starts_front[j] || j == 0;
    front_of[j] = count - 1;
  }
  const int64_t table = (int64_t)count + 1, tables = 1 + 4 * table;
  if (tables > room) return -1;
  memset(record, 0, (size_t)tables * sizeof *record);
  record[0] = count;
  int32_t *first = record + 1;
  const CellFronts fronts = {first, first + table, first + 2 * table, first + 3 * table, record + tables};
  for (int32_t j = 0; j < cell.interior; j++) fronts.first_pivot[front_of[j] + 1] = j + 1;
  for (int32_t front = 0; front <= count; front++) first_child[front] = NO_FRONT;

  for (int32_t front = 0; front < count; front++) {
    const int32_t end = cell.entry_start[fronts.first_pivot[front + 1]];
    for (int32_t e = cell.entry_start[fronts.first_pivot[front]]; e < end; e++) {
      mark_places(&marks, cell.later[e] >> 5, 1u << (cell.later[e] & 31));
    }
    for (int32_t child = first_child[front]; child != NO_FRONT; child = next_sibling[child]) {
      for (int32_t i = fronts.first_word[child]; i < fronts.first_word[child + 1]; i += 2) {
        mark_places(&marks, fronts.words[i], (uint32_t)fronts.words[i + 1]);
      }
    }
    const int32_t at = fronts.first_word[front];
    if (tables + at + 2 * marks.count > room) return -1;
    take_border(&marks, fronts, front);
    fronts.parent[front] = NO_FRONT;
    if (fronts.first_word[front + 1] == at) continue;
    const int32_t first = 32 * fronts.words[at] + __builtin_ctz((uint32_t)fronts.words[at + 1]);
    const int32_t parent = fronts.parent[front] = first < cell.interior ? front_of[first] : count;
    next_sibling[front] = first_child[parent];
    first_child[parent] = front;
  }
  return tables + fronts.first_word[count];
}

#endif
