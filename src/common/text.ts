const MAX_QUOTED_LENGTH = 160;

// The characters that can end a line, control a terminal, or reorder text on the screen.
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;
// In quotes, the quote, the backslash and invisible characters are escaped too. Cs matches lone surrogates.
const UNSAFE_IN_QUOTES = /["\\\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  '"': '\\"',
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};

function toEscape(character: string): string {
  const hex = (character.codePointAt(0) ?? 0).toString(16);
  return SHORT_ESCAPES[character] ?? (hex.length > 4 ? `\\u{${hex}}` : `\\u${hex.padStart(4, '0')}`);
}

/** Untrusted text as one harmless line, with an escape such as `\u001b` for each unsafe character. */
export function escaped(text: string): string {
  return text.replace(UNSAFE, toEscape);
}

/** Untrusted text with `?` for each unsafe character that is not in `keep`, so that columns stay aligned. */
export function masked(text: string, keep = ''): string {
  return text.replace(UNSAFE, (character) => (keep.includes(character) ? character : '?'));
}

/** Untrusted text in double quotes, escaped, and cut so that it cannot flood a message. */
export function quote(text: string): string {
  const quoted = `"${text.slice(0, MAX_QUOTED_LENGTH).replace(UNSAFE_IN_QUOTES, toEscape)}"`;
  return text.length > MAX_QUOTED_LENGTH ? `${quoted}... (${text.length} characters)` : quoted;
}

/** What was thrown, as text. */
export function messageOf(error: unknown): string {
  return String(error instanceof Error ? error.message : error);
}
