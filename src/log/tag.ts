/** The two parts of `program[pid]`. A tag of any other form is all program. */
export function splitTag(tag: string): { program: string; pid: string | undefined } {
  const found = /\[(0|[1-9]\d{0,9})\]$/.exec(tag);
  return { program: tag.slice(0, found?.index), pid: found?.[1] };
}
