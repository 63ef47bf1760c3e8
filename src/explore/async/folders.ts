import { mkdirSync, mkdtempSync, realpathSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** On Linux this is in memory, and several times as fast as a disk. In a container it may be tiny. */
const IN_MEMORY = '/dev/shm';
const LEAST_FREE_BYTES = 1 << 25;

/** A worker's files: the schedules' folders are in `root`, and `temporary` is what its `os.tmpdir()` gives. */
export interface Folders {
  root: string;
  temporary: string;
}

function makeRoot(): string {
  try {
    const { bavail, bsize } = statfsSync(IN_MEMORY);
    if (!process.env.TMPDIR && bavail * bsize >= LEAST_FREE_BYTES) return mkdtempSync(join(IN_MEMORY, 'linpoint-'));
  } catch {
    // This system has no such folder, or none for us.
  }
  return mkdtempSync(join(realpathSync(tmpdir()), 'linpoint-'));
}

/** Both are on one file system, so that a file can be renamed from the one to the other. */
export function makeFolders(): Folders {
  const root = makeRoot();
  const temporary = join(root, 'tmp');
  mkdirSync(temporary);
  return { root, temporary };
}

export function removeFolders({ root }: Folders): void {
  rmSync(root, { recursive: true, force: true });
}
