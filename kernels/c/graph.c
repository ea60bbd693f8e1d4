/* Takes the arguments of the graph kernels apart, in the order of native-graph.ts. */
#include "graph.h"

#include <stddef.h>

#include "coarsen.h"
#include "entries.h"
#include "minimum_degree.h"
#include "refine.h"
#include "search.h"
#include "symbolic.h"

static Graph graph_at(const Argument *a, double vertices) {
  return (Graph){(int32_t)vertices, a[0].ints, a[1].ints, a[2].ints, NULL};
}

static Graph with_edge_weights(const Argument *a, double vertices) {
  Graph graph = graph_at(a, vertices);
  graph.edge_weights = a[3].ints;
  return graph;
}

static Grouping grouping_at(const Argument *a) { return (Grouping){a[0].ints, a[1].ints, a[2].ints}; }

static Selection selection_at(const Argument *a) { return (Selection){(int32_t)a[0].number, a[1].ints, a[2].ints}; }

static Range range_at(const Argument *a) { return (Range){(int32_t)a[0].number, (int32_t)a[1].number}; }

static Search search_at(const Argument *a) { return (Search){a[0].ints, a[1].bytes, a[2].ints, a[3].ints}; }

static double run_match(const Argument *a) {
  return match(with_edge_weights(a + 1, a[0].number), (int32_t)a[5].number, grouping_at(a + 6));
}

static double run_contract(const Argument *a) {
  Graph fine = with_edge_weights(a, 0), coarse = with_edge_weights(a + 10, 0);
  return contract(fine, grouping_at(a + 4), range_at(a + 7), (int32_t)a[9].number, coarse, a[14].ints);
}

static double run_extract(const Argument *a) {
  return extract(graph_at(a, 0), selection_at(a + 3), (int32_t)a[6].number, graph_at(a + 7, 0), a[10].bytes);
}

static double run_restrict(const Argument *a) {
  Coarse coarse = {a[0].ints, a[1].ints, a[2].ints};
  Excerpt into = {graph_at(a + 7, 0), a[10].ints, a[11].ints};
  return restrict_to(coarse, selection_at(a + 3), a[6].ints, into);
}

static double run_search(const Argument *a) {
  return search(graph_at(a + 1, a[0].number), (int32_t)a[4].number, a[5].number, search_at(a + 6));
}

static double run_refine(const Argument *a) {
  Sides sides = {a[4].bytes, a[5].ints, a[6].ints, (int32_t)a[7].number};
  return refine(graph_at(a + 1, a[0].number), sides, (int32_t)a[8].number, a[9].ints);
}

static double run_minimum_degree(const Argument *a) {
  return minimum_degree(graph_at(a, 0), selection_at(a + 3), a[6].bytes, a[7].ints, a[8].number);
}

static double run_sweep(const Argument *a) {
  Sides sides = {a[10].bytes, a[11].ints, a[12].ints, 0};
  return sweep(graph_at(a + 1, a[0].number), a[4].bytes, (int32_t)a[5].number, search_at(a + 6), sides);
}

static double run_project(const Argument *a) {
  return project(a[0].bytes, a[1].ints, (int32_t)a[2].number, (Sides){a[3].bytes, NULL, a[4].ints, 0});
}

static double run_split(const Argument *a) {
  Range range = range_at(a + 2);
  Selection region = {range.end - range.begin, a[0].ints + range.begin, a[1].ints};
  return split(region, (int32_t)a[4].number, a[5].bytes, a[6].ints);
}

static double run_survey_rows(const Argument *a) {
  survey_rows((Rows){a[0].ints, a[1].ints, a[2].doubles, NULL}, (int32_t)a[3].number, range_at(a + 4), a[6].doubles);
  return 0;
}

static double run_hash_rows(const Argument *a) {
  hash_rows((Graph){.start = a[0].ints, .neighbours = a[1].ints}, a[2].ints, range_at(a + 3), a[5].ints);
  return 0;
}

static double run_label_twins(const Argument *a) {
  Twins twins = {a[2].ints, a[3].ints, (int32_t)a[4].number};
  return label_twins((Graph){.start = a[0].ints, .neighbours = a[1].ints}, twins, range_at(a + 5), a[7].ints);
}

static double run_list_cell_entries(const Argument *a) {
  Rows rows = {a[0].ints, a[1].ints, a[2].doubles, a[3].doubles};
  Whereabouts where = {a[4].ints, a[5].ints, a[6].ints, a[7].ints, a[8].ints, a[9].ints};
  CopyBatch batch = {range_at(a + 10), a[12].ints, a[13].ints, a[14].ints};
  CellEntries into = {a[16].ints, a[17].doubles, a[18].doubles, a[19].doubles};
  list_cell_entries(rows, where, batch, a[15].ints, into);
  return 0;
}

static double run_factor_symbolically(const Argument *a) {
  size_t base = (size_t)a[3].number;
  Cell cell = {a[0].ints + base, a[1].ints, a[2].bytes, (int32_t)a[4].number, (int32_t)a[5].number};
  if (cell.interior > 0) cell.starts_front += base;
  return (double)factor_symbolically(cell, a[6].ints, (int64_t)a[7].number, a[8].ints);
}

const GraphEntry graph_entries[GRAPH_ENTRY_COUNT] = {
    {"match", "niiiiniii", run_match},
    {"contract", "iiiiiiinnniiiii", run_contract},
    {"extract", "iiiniiniiib", run_extract},
    {"restrict", "iiiniiiiiiii", run_restrict},
    {"search", "niiinnibii", run_search},
    {"refine", "niiibiinni", run_refine},
    {"minimumDegree", "iiiniibin", run_minimum_degree},
    {"sweep", "niiibnibiibii", run_sweep},
    {"project", "binbi", run_project},
    {"split", "iinnnbi", run_split},
    {"surveyRows", "iidnnnd", run_survey_rows},
    {"hashRows", "iiinni", run_hash_rows},
    {"labelTwins", "iiiinnni", run_label_twins},
    {"listCellEntries", "iiddiiiiiinniiiiiddd", run_list_cell_entries},
    {"factorSymbolically", "iibnnnini", run_factor_symbolically},
};
