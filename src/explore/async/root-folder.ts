import { randomBytes } from 'node:crypto';
import { accessSync, constants, lstatSync, readdirSync, realpathSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** On Linux this is in memory, and several times as fast as a disk. In a container it may be tiny. */
const IN_MEMORY = '/dev/shm';
const LEAST_FREE_BYTES = 1 << 25;
const ROOT_NAME = /^linpoint-schedules-(\d+)-[\da-f]+$/;
/** A process id may be that of another container, but a root that is in use changes with each schedule. */
const ABANDONED_AFTER = 600_000;

const inUse = new Set<string>();
let parent: string | undefined;

function parentFolder(): string {
  try {
    accessSync(IN_MEMORY, constants.W_OK);
    const { bavail, bsize } = statfsSync(IN_MEMORY);
    if (!process.env.TMPDIR && bavail * bsize >= LEAST_FREE_BYTES) return IN_MEMORY;
  } catch {
    // This system has no such folder, or none for us.
  }
  return realpathSync(tmpdir());
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** A process that is killed cannot remove its own. */
function removeAbandoned(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = ROOT_NAME.exec(name)?.[1];
    const stats = pid === undefined ? undefined : lstatSync(join(folder, name), { throwIfNoEntry: false });
    const isOurs = stats?.uid === (process.getuid?.() ?? stats?.uid);
    if (!stats || !isOurs || Date.now() - stats.mtimeMs < ABANDONED_AFTER || isRunning(Number(pid))) continue;
    removeRoot(join(folder, name));
  }
}

/** The name of a folder for all of one worker's files. The worker makes it when its subject first needs it. */
export function reserveRoot(): string {
  if (parent === undefined) {
    parent = parentFolder();
    removeAbandoned(parent);
    process.on('exit', () => inUse.forEach(removeRoot));
  }
  const root = join(parent, `linpoint-schedules-${process.pid}-${randomBytes(6).toString('hex')}`);
  inUse.add(root);
  return root;
}

export function removeRoot(root: string): void {
  inUse.delete(root);
  rmSync(root, { recursive: true, force: true, maxRetries: 3 });
}
