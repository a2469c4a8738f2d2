let copies = 0;

/**
 * Recompiles `make` from its source text, and calls the copy. V8 keeps type feedback for each function in the
 * source, so code that all packet types share is slow, while a copy for one type can be optimised for it.
 *
 * `make` must use nothing but its arguments. Only its own source is compiled, never text from the user's
 * program. If `new Function` is forbidden, or a build tool has made `make` depend on outer names, this calls
 * `make` itself.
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
