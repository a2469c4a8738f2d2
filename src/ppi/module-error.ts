import { escaped, messageOf, quote } from '../common/text.js';

/** A module's handler threw `cause`. */
export class ModuleError extends Error {
  override readonly name = 'ModuleError';
  readonly code = 'ERR_MODULE_FAILED';
  readonly moduleName: string;

  constructor(moduleName: string, cause: unknown) {
    super(`The module ${quote(moduleName)} failed: ${escaped(messageOf(cause))}`, { cause });
    this.moduleName = moduleName;
  }
}
