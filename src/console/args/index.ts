import { array, fixedArray, map, multimap, record, set, tuple } from './collections.js';
import { boolean, enumeration, flags } from './names.js';
import { float, integers } from './numbers.js';
import { address, bytes, char, string } from './text.js';
import { mapped, optional, range } from './wrappers.js';

/**
 * The argument types. The last parameter of each takes options such as `name`, `description` and `default`.
 */
export const arg = Object.freeze({
  ...integers,
  float,
  string,
  char,
  bytes,
  address,
  boolean,
  enum: enumeration,
  flags,
  range,
  optional,
  mapped,
  array,
  set,
  map,
  multimap,
  tuple,
  fixedArray,
  record,
});
