// Two installed copies of polysock have classes of their own, so neither knows the other's objects.

const COPY = Symbol.for('polysock.copy');
const THIS_COPY = {};

/** Marks classes, their subclasses and their instances as belonging to this copy. */
export function markAsOurs(...classes: { readonly prototype: object }[]): void {
  for (const Class of classes)
    for (const target of [Class, Class.prototype]) Object.defineProperty(target, COPY, { value: THIS_COPY });
}

/** A hint to append to an error message if `value` comes from another copy of polysock, or else `''`. */
export function otherCopyHint(value: unknown): string {
  const copy = (value as { readonly [COPY]?: object } | null | undefined)?.[COPY];
  if (copy === undefined || copy === THIS_COPY) return '';
  return '. It comes from another installed copy of polysock: "npm ls polysock" lists them, and "npm dedupe" may leave one';
}
