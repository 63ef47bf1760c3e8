import { createContext, Script } from 'node:vm';

const LONGEST_VM_TIMEOUT = 2 ** 32 - 1;

let interruptible: { script: Script; context: { work?: () => unknown } } | undefined;

/** Gives `undefined` if the time runs out. Only a script's timeout can stop a user's function that does not return. */
export function withHardDeadline<Result>(work: () => Result, milliseconds: number): Result | undefined {
  if (milliseconds > LONGEST_VM_TIMEOUT) return work();
  interruptible ??= { script: new Script('work()'), context: createContext({}) };
  const { script, context } = interruptible;
  context.work = work;
  try {
    return script.runInContext(context, { timeout: Math.ceil(milliseconds), displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}
