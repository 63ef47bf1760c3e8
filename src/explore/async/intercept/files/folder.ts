import { join, sep } from 'node:path';
import { nodeFs, unwatched } from './binding.js';

/** The schedules' folders and `os.tmpdir()` share a root, so that a file can be renamed from the one to the other. */
class Folders {
  /** The schedule's own, once it has asked for one. */
  current = '';
  private root = '';
  private isMade = false;
  private count = 0;

  keepIn(root: string): void {
    this.root = root;
    process.env.TMPDIR = process.env.TEMP = join(root, 'tmp');
  }

  contains(path: string): boolean {
    return path.startsWith(this.root + sep);
  }

  /** Is told of each path that is used. Most subjects use none here, and so can leave nothing behind. */
  prepareFor(path: unknown): void {
    if (this.isMade || !(typeof path === 'string' && this.contains(path))) return;
    this.isMade = true;
    for (const folder of [this.root, join(this.root, 'tmp')]) unwatched(() => nodeFs.mkdirSync(folder, 0o700));
  }

  /** A module may remember a path, so no name is used twice. */
  open(): string {
    if (this.current !== '') return this.current;
    this.current = join(this.root, String(++this.count));
    this.prepareFor(this.current);
    unwatched(() => nodeFs.mkdirSync(this.current));
    return this.current;
  }

  remove(): void {
    const { current } = this;
    this.current = '';
    if (current !== '') unwatched(() => nodeFs.rmSync(current, { recursive: true, force: true }));
  }
}

export const folders = new Folders();
