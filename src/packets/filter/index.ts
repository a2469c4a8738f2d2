export { type CompileFilterOptions, compileFilter } from './compile-filter.js';
export { FilterError } from './scanner.js';
