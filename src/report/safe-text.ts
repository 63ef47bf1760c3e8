/** What a terminal would obey rather than show: control characters, line separators and changes of direction. */
const UNSAFE = /[\p{Cc}\p{Cs}\u2028\u2029\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;

/** What a CI runner would obey: `##[` or `##vso[` anywhere, and `::name::` at the start of a line. */
const LOG_COMMAND = /(?<=##(?:vso)?)\[/gi;
const WORKFLOW_COMMAND = /^([^\S\n]*):(?=:.*::)/gm;

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** Text that stays text in HTML or XML, between tags and in a quoted attribute. */
export const escapeMarkup = (text: string): string => text.replace(/[&<>"']/g, (character) => ENTITIES[character]);

export const asCode = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Users' text as one line that a terminal only shows. JSON stays JSON, with the same meaning. */
export function safeLine(text: string): string {
  return text.replace(UNSAFE, asCode).replace(LOG_COMMAND, asCode);
}

/** The same, but line feeds and tabs are kept. */
export function safeText(text: string): string {
  return text
    .replace(UNSAFE, (character) => (character === '\n' || character === '\t' ? character : asCode(character)))
    .replace(LOG_COMMAND, asCode)
    .replace(WORKFLOW_COMMAND, `$1${asCode(':')}`);
}

function shellWord(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  if (safeLine(word) === word) return `'${word.replaceAll("'", "'\\''")}'`;
  return `$'${safeLine(word.replace(/['\\]/g, '\\$&'))}'`;
}

/** A command that a POSIX shell splits into exactly these words. */
export function shellCommand(words: readonly (string | number)[]): string {
  return words.map((word) => shellWord(String(word))).join(' ');
}

/** A command to paste. It needs `npx`, since a project's own dependencies are not on the PATH. */
export const linpointCommand = (words: readonly (string | number)[]): string =>
  shellCommand(['npx', 'linpoint', ...words]);
