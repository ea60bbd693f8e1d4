/*
 * The Node-API module of one set. It exports `sets`, the names of the sets that this processor runs, best first,
 * and what addon.c adds. With PROBE, this file alone is a probe that tells which set is worth compiling.
 */
#include "module.h"

enum { MOST_SETS = 3 };

static uint32_t list_supported_sets(const char *sets[MOST_SETS]) {
  uint32_t count = 0;
#if defined(__x86_64__)
  bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
  if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) sets[count++] = "avx512";
  if (avx2) sets[count++] = "avx2";
#elif defined(__aarch64__)
  sets[count++] = "neon";
#endif
  sets[count++] = "generic";
  return count;
}

static bool export_sets(napi_env env, napi_value exports) {
  const char *sets[MOST_SETS];
  napi_value names, name;
  bool made = napi_create_array(env, &names) == napi_ok;
  for (uint32_t i = 0, count = list_supported_sets(sets); made && i < count; i++) {
    made = napi_create_string_utf8(env, sets[i], NAPI_AUTO_LENGTH, &name) == napi_ok &&
           napi_set_element(env, names, i, name) == napi_ok;
  }
  return made && napi_set_named_property(env, exports, "sets", names) == napi_ok;
}

/* Runs once in each thread that loads the module. */
NAPI_MODULE_INIT() {
  bool made = export_sets(env, exports);
#ifndef PROBE
  made = made && export_kernels(env, exports);
#endif
  return made ? exports : fail(env, "the kernels could not be set up");
}
