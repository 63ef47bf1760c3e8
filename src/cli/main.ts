#!/usr/bin/env node
import { ignoreClosedPipes } from './closed-pipe.js';
import { runCommandLine } from './commands.js';
import { EXIT } from './exit-code.js';
import { printError } from './print-error.js';

// Node's own exit code for a crash is 1, which would read as a violation.
process.on('uncaughtException', (error) => process.exit(printError(error)));
ignoreClosedPipes();

process.exitCode = EXIT.fault;
process.exitCode = await runCommandLine(process.argv.slice(2)).catch(printError);
