// `spandrel/runtime` has only types, so `require` gets nothing from it.
