import { linpointCommand } from './safe-text.js';

/** What a failure needs to come again, beside what its file says. */
export interface ReplaySettings {
  subject?: string;
  lockFree?: boolean;
  failOnRace?: boolean;
  maxSteps?: number;
}

export function replayCommand(file: string, { subject, lockFree, failOnRace, maxSteps }: ReplaySettings = {}): string {
  return linpointCommand([
    ...['replay', file.startsWith('-') ? `./${file}` : file],
    ...(subject ? ['--subject', subject] : []),
    ...(lockFree ? ['--lock-free'] : []),
    ...(failOnRace ? ['--fail-on-race'] : []),
    ...(maxSteps ? ['--max-steps', maxSteps] : []),
  ]);
}
