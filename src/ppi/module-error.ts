import { escaped, quote } from '../common/text.js';

/** A module's handler threw `cause`. */
export class ModuleError extends Error {
  override readonly name = 'ModuleError';
  readonly code = 'ERR_MODULE_FAILED';
  readonly moduleName: string;

  constructor(moduleName: string, cause: unknown) {
    const reason = cause instanceof Error ? cause.message : cause;
    super(`The module ${quote(moduleName)} failed: ${escaped(String(reason))}`, { cause });
    this.moduleName = moduleName;
  }
}
