#ifndef SPANDREL_MODULE_H
#define SPANDREL_MODULE_H

#define NAPI_VERSION 8
#include <node_api.h>
#include <stdbool.h>

static inline napi_value fail(napi_env env, const char *message) {
  napi_throw_error(env, NULL, message);
  return NULL;
}

bool export_kernels(napi_env env, napi_value exports);

#endif
