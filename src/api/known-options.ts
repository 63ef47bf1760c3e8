import { InputError } from '../../checkers/input-error.js';
import { didYouMean } from '../../checkers/nearest-name.js';

/** For the commands and campaigns, so no message offers them. */
const INTERNAL = ['onProgress', 'onFound', 'keepsLines'];

/** A misspelt option, such as `lockfree`, would otherwise give a pass for a test that never ran. */
export function requireKnownOptions(owner: string, options: unknown, names: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new InputError(`the options of ${owner} must be an object, with any of: ${names.join(', ')}`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || names.includes(name) || INTERNAL.includes(name)) continue;
    const advice =
      name === 'init' || name === 'capacity'
        ? ' That goes with the model, as in models.queue({ capacity: 8 }), or in the subject.'
        : didYouMean(name, names) || ` It has: ${names.join(', ')}.`;
    throw new InputError(`${owner} has no option "${name}".${advice}`);
  }
}

export const CHECK_OPTIONS = ['timeout', 'maxMemory'];
const COMMON = [...CHECK_OPTIONS, 'hangTimeout', 'latency', 'faults', 'signal', 'out'];
const SCHEDULE = ['time', 'lockFree', 'failOnRace', 'maxSteps'];
export const RUN_OPTIONS = ['workers', 'ops', 'keys', 'seed', 'mix', ...COMMON];
export const EXPLORE_OPTIONS = [...SCHEDULE, 'schedules', 'strategy', 'preemptions', 'scenario', ...RUN_OPTIONS];
export const VERIFY_OPTIONS = [...EXPLORE_OPTIONS, 'setup', 'cores'];
export const REPLAY_OPTIONS = ['subject', ...SCHEDULE, ...COMMON];

/** Those of a wider set of settings, such as a command's flags, that are among `names`. */
export function optionsAmong<Settings extends object>(settings: Settings, names: readonly string[]): Partial<Settings> {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => names.includes(name))) as Partial<Settings>;
}
