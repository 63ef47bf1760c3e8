/** The namespace that logs each event: `jepsen.util`, or `jepsen.print` in newer releases. Some layouts shorten it. */
const LOGGER = String.raw`\bj(?:epsen)?\.(?:util|print)\b`;
/** What the layouts put between the logger and the message. Some forks add a bracketed counter. */
const GAP = String.raw`[\s:\]|-]{1,80}?(?:\[[^\]]{0,80}\]\s{1,8})?`;
const PROCESS = String.raw`(\d{1,15}|:?[a-z][^\s]{0,79})`;
/** Process, type and operation, up to where the value starts. */
const EVENT = String.raw`${PROCESS}[ \t]+:(invoke|ok|fail|info)[ \t]+("[^"]*"|\S+)[ \t]*`;

/** A line of `history.txt`. */
export const BARE_EVENT = new RegExp(`^${EVENT}`, 'i');

/** A line of `jepsen.log`, in any layout, that holds an event. */
export const LOGGED_EVENT = new RegExp(`${LOGGER}${GAP}${EVENT}`, 'i');

/** The start of a client's event, whatever became of the rest. */
export const BARE_START = /^\d+(?:[ \t]+:\w*(?:\s|$)|\t)/;
export const LOGGED_START = new RegExp(String.raw`${LOGGER}${GAP}\d+(?:[ \t]+:|\t|\s*$)`);

/** Lines that Jepsen logs before or after a run's events, and never among them. */
export const RUN_BOUNDARY = /\bj(?:epsen)?\.core\b.{1,8}(?:Running test|Relative time begins now|Run complete)/;

/** Any line that Jepsen logs. */
export const LOG_LINE = /\b(?:INFO|WARN)\b.{0,200}\bj(?:epsen)?\.[a-z]/;

// biome-ignore lint/suspicious/noControlCharactersInRegex: terminal colours start with an escape
export const COLOUR = /\x1b\[[\d;]*m/g;
