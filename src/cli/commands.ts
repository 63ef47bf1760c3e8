import { createRequire } from 'node:module';
import type { Argv } from 'yargs';
import { InputError } from '../../checkers/input-error.js';
import type { ParsedFlags } from './ci-output.js';
import { withExamples } from './examples.js';
import { EXIT, type ExitCode } from './exit-code.js';
import { isForCi } from './flags.js';
import { usageError } from './usage-error.js';

/** What a command's file exports. */
interface Command {
  /** Declares the positionals, flags and examples. */
  builder(yargs: Argv): Argv<unknown>;
  handler(flags: never): Promise<ExitCode>;
}

/** Usage, summary and loader. A command's code is loaded only when it is used. */
const COMMANDS: [string, string, () => Promise<Command>][] = [
  ['check [files..]', 'Decide whether recorded histories are linearizable', () => import('./check.js')],
  ['run [subject]', 'Record free-running workers on a subject, and check what they did', () => import('./run.js')],
  ['explore [subject]', 'Search the schedules of a subject, and shrink a failure', () => import('./explore.js')],
  ['verify [subject]', 'Cover every schedule of every scenario up to a bound', () => import('./verify.js')],
  ['replay [files..]', "Run saved failures again, against today's code", () => import('./replay.js')],
  ['fuzz [subjects..]', 'Run a resumable campaign of run and explore', () => import('./fuzz.js')],
  ['worker', "Take a campaign's jobs from Redis", () => import('./worker.js')],
  ['convert <file>', 'Write a history in the native format', () => import('./convert.js')],
  ['bench', 'Measure how the lock-free treap scales on this machine', () => import('./bench.js')],
  ['simulate', 'Simulate how it would scale on more cores', () => import('./simulate.js')],
];

const EXIT_CODES =
  'Exit codes: 0 no violation, 1 a violation, 2 bad usage or input, 3 undecided, 4 a fault in linpoint.';
const WIDEST_HELP = 110;

/** yargs loses a lone "-" among positionals, so it travels as a word that no command line can hold. */
const DASH = '\0-';
const withDashes = (value: unknown): unknown =>
  Array.isArray(value) ? value.map(withDashes) : value === DASH ? '-' : value;

const require = createRequire(import.meta.url);

const flagsOf = (yargs: Argv<unknown>): string[] =>
  Object.keys((yargs as Argv & { getOptions(): { key: object } }).getOptions().key);

export async function runCommandLine(words: string[]): Promise<ExitCode> {
  // yargs's CommonJS build is one file, and loads faster than its many ES modules.
  const yargs: Argv = require('yargs/yargs')(words.map((word) => (word === '-' ? DASH : word)));
  let exitCode: ExitCode = EXIT.linearizable;
  let chosen: string | undefined;
  let givesVerdicts = false;
  // The flags before any is checked, so that even a usage error replaces an old JUnit report.
  let typed: ParsedFlags = { _: [] };
  yargs.middleware((flags) => {
    typed = { ...flags };
  }, true);
  for (const [usage, summary, load] of COMMANDS) {
    const builder = async (parser: Argv): Promise<Argv<unknown>> => {
      chosen = usage.split(' ')[0];
      const built = withExamples((await load()).builder(parser), chosen);
      givesVerdicts = flagsOf(built).includes('junit');
      return givesVerdicts ? built.epilogue(EXIT_CODES) : built;
    };
    yargs.command(usage, summary, builder, async (flags) => {
      const restored = Object.fromEntries(Object.entries(flags).map(([name, value]) => [name, withDashes(value)]));
      exitCode = await (await load()).handler(restored as never);
    });
  }
  await yargs
    .scriptName('linpoint')
    .usage('Tests concurrent objects for linearizability.\n\n$0 <command> [options]\n$0 <command> --help')
    .locale('en')
    .updateStrings({ 'Not enough arguments following: %s': '--%s needs a value.' })
    .parserConfiguration({ 'parse-positional-numbers': false, 'dot-notation': false })
    .demandCommand(1, 'name a command.')
    .strict()
    .version(require('linpoint/package.json').version)
    .alias('help', 'h')
    .wrap(Math.min(WIDEST_HELP, process.stdout.columns || WIDEST_HELP))
    .exitProcess(false)
    .fail((message: string | null, error?: Error) => {
      if (!message) throw error;
      const commands = COMMANDS.map(([usage]) => usage.split(' ')[0]);
      throw usageError(message, { words, commands, command: chosen, flags: flagsOf(yargs) });
    })
    .parseAsync()
    .catch(async (error: Error) => {
      // This is how yargs passes on what a flag's `coerce` throws.
      const cause = error.name === 'YError' ? new InputError(error.message) : error;
      if (givesVerdicts && isForCi(typed)) (await import('./ci-output.js')).reportRefusal(typed, cause);
      throw cause;
    });
  return exitCode;
}
