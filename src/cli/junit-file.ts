import { closeSync, mkdirSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../checkers/input-error.js';
import { fileError } from '../formats/file-error.js';
import { junitXml } from '../report/ci/junit.js';
import { caseOfError, type TestCase } from '../report/ci/test-case.js';

const UNFINISHED = new InputError('It was stopped before it had finished, or it is still running.');

function startsLikeXml(path: string): boolean {
  const start = Buffer.alloc(100);
  const file = openSync(path, 'r');
  try {
    readSync(file, start);
  } finally {
    closeSync(file);
  }
  return /^\s*<(\?xml|testsuite)/.test(start.toString());
}

/** The file that `--junit` names. */
export class JunitFile {
  private readonly started = new Date();

  /** Refuses a path that cannot be written. `others` are the other files that the command is to write. */
  constructor(
    private readonly path: string,
    private readonly command: string,
    others: readonly unknown[],
  ) {
    if (/^\s*-?$|\0/.test(path)) throw new InputError('--junit needs the name of a file to write.');
    const refusal = (why: string): InputError => new InputError(`cannot write the JUnit report ${path}: ${why}`);
    if (others.some((other) => typeof other === 'string' && resolve(other) === resolve(path))) {
      throw refusal('--out or --html names the same file');
    }
    this.tryWriting(() => {
      const existing = statSync(path, { throwIfNoEntry: false });
      if (existing?.isDirectory() || /[\\/]$/.test(path)) throw refusal('it is a folder');
      // A pipe or a device takes one document only.
      if (existing && !existing.isFile()) return;
      // `check --junit a.jsonl b.jsonl` is an easy slip, and must not cost a history.
      if (existing?.size && !/\.xml$/i.test(path) && !startsLikeXml(path)) {
        throw refusal('it would replace a file that is not XML');
      }
      // If the command is killed, neither an old report nor none at all may be taken for a pass.
      this.write([{ ...caseOfError(`linpoint ${command}`, UNFINISHED), reason: 'unfinished' }]);
    });
  }

  write(cases: readonly TestCase[]): void {
    this.tryWriting(() => {
      mkdirSync(dirname(this.path), { recursive: true });
      writeFileSync(this.path, junitXml(this.command, cases, this.started));
    });
  }

  private tryWriting(write: () => void): void {
    try {
      write();
    } catch (error) {
      throw fileError(`write the JUnit report ${this.path}`, error);
    }
  }
}
