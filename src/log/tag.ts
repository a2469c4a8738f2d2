/** Splits a tag of the form `program[pid]`. A tag of any other form is taken whole as the program's name. */
export function splitTag(tag: string): { program: string; pid: string | undefined } {
  const found = /\[(0|[1-9]\d{0,9})\]$/.exec(tag);
  return { program: tag.slice(0, found?.index), pid: found?.[1] };
}
