#!/usr/bin/env node
import { runCommandLine } from './commands.js';
import { EXIT } from './exit-code.js';
import { printError } from './print-error.js';

// Node's own exit code for a crash is 1, which would read as a violation.
process.on('uncaughtException', (error) => process.exit(printError(error)));
// A reader that has seen enough, such as `head`, does not change the verdict.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

process.exitCode = EXIT.fault;
process.exitCode = await runCommandLine(process.argv.slice(2)).catch(printError);
