import type { Parser } from '../core/parser.js';

/** Marks a field for `Layout` as an overlay. It is not a working parser by itself. */
export class Overlay<Value, Input> {
  readonly parser: Parser<Value, Input>;

  constructor(parser: Parser<Value, Input>) {
    this.parser = parser;
  }
}

/** Makes a field take up no space in its layout, so that it shares its bytes with the fields after it. */
export function overlay<Value, Input>(parser: Parser<Value, Input>): Parser<Value, Input> {
  return new Overlay(parser) as unknown as Parser<Value, Input>;
}
