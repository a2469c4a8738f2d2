import { escaped, messageOf, quote } from '../common/text.js';

/** The error for a module whose handler threw. The original error is its `cause`. */
export class ModuleError extends Error {
  override readonly name = 'ModuleError';
  /** Identifies this error without `instanceof`. */
  readonly code = 'ERR_MODULE_FAILED';
  /** The `name` of the module that failed. */
  readonly moduleName: string;

  constructor(moduleName: string, cause: unknown) {
    super(`The module ${quote(moduleName)} failed: ${escaped(messageOf(cause))}`, { cause });
    this.moduleName = moduleName;
  }
}
