/**
 * The entry point for `require`, on versions of Node that cannot require an ES module. Every function is asynchronous
 * anyway, so it loads the library on first use. An error class here can only be asked `instanceof`.
 */
type Library = typeof import("./index.js", { with: { "resolution-mode": "import" } });

function deferred<Name extends "factorize" | "readMatrix" | "solve">(name: Name): Library[Name] {
  const call = async (...values: unknown[]): Promise<unknown> =>
    Reflect.apply((await import("./index.js"))[name], undefined, values) as unknown;
  return call as Library[Name];
}

function recognizer(name: "ConvergenceError" | "InputError" | "JobError"): ErrorConstructor {
  return class extends Error {
    static override [Symbol.hasInstance](value: unknown): boolean {
      return value instanceof Error && value.name === name;
    }
  } as ErrorConstructor;
}

export = {
  factorize: deferred("factorize"),
  readMatrix: deferred("readMatrix"),
  solve: deferred("solve"),
  ConvergenceError: recognizer("ConvergenceError"),
  InputError: recognizer("InputError"),
  JobError: recognizer("JobError"),
};
