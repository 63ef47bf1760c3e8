import { InputError } from '../../checkers/input-error.js';
import { didYouMean } from '../../checkers/nearest-name.js';

/** What was typed, and what could have been. */
export interface Usage {
  words: string[];
  commands: string[];
  /** The command, if one was recognised, and its flags. */
  command: string | undefined;
  flags: string[];
}

const FROM_SUBJECT = ['model', 'init', 'capacity'];
const ON_SUBJECTS = ['run', 'explore', 'replay', 'fuzz'];

function adviceOnCommand(unknown: string, { words, commands }: Usage): string {
  const later = words.find((word) => commands.includes(word));
  if (later) return ` The command comes first, as in "linpoint ${later} ${unknown}".`;
  return didYouMean(unknown, commands) || ` The commands are ${commands.join(', ')}.`;
}

function adviceOnOption(name: string, command: string, flags: string[]): string {
  if (FROM_SUBJECT.includes(name) && ON_SUBJECTS.includes(command)) return ` The subject's file gives its "${name}".`;
  if (name === 'time' && command === 'run') return ' A run lasts for --ops operations.';
  return didYouMean(
    `--${name}`,
    flags.map((flag) => `--${flag}`),
  );
}

function causeOf(message: string, usage: Usage): string {
  const { words, command, flags } = usage;
  const typed = /^Unknown arguments?: ([^,]*)/.exec(message)?.[1];
  if (typed === undefined) return message.replace(/\.?$/, '.');
  // A URL that has lost its flag may hold a password.
  const unknown = typed.replace(/:\/\/.*/s, '://…');
  if (!command) return `unknown command "${unknown}".${adviceOnCommand(unknown, usage)}`;
  const isSurplus = words.includes(typed) && flags.includes('subject');
  const advice = isSurplus
    ? ` ${command} takes one subject. Put a path with spaces in quotes.`
    : adviceOnOption(unknown, command, flags);
  return `unknown option or argument "${unknown}".${advice}`;
}

/** Rewords what yargs says of a command line that it refuses. */
export function usageError(message: string, usage: Usage): InputError {
  const help = `See "linpoint ${usage.command ? `${usage.command} ` : ''}--help".`;
  return new InputError(`${causeOf(message, usage)} ${help}`);
}
