let copies = 0;

/**
 * Calls a fresh copy of `make`, so that the functions which it gives are compiled for one use alone. V8 learns
 * about a function in one place, and cannot specialise code that all packet types share.
 *
 * `make` must use nothing but its arguments. Only its own source is compiled, never a name or other text of a
 * program's. Where that is forbidden, or a build tool has made it depend on more, `make` itself is called.
 */
export function callOwnCopy<Arguments extends unknown[], Result>(
  make: (...args: Arguments) => Result,
  ...args: Arguments
): Result {
  try {
    // The number keeps V8 from finding the text in its cache.
    return new Function(`'use strict'; /* ${copies++} */ return ${make}`)()(...args);
  } catch {
    return make(...args);
  }
}
