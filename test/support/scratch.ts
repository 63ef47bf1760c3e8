import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** Makes a folder with these files, and works in it until the test ends. */
export function enterScratchFolder(files = {}) {
  const [before, folder] = [process.cwd(), realpathSync(mkdtempSync(join(tmpdir(), 'linpoint-')))];
  writeFiles(folder, files);
  process.chdir(folder);
  onTestFinished(() => {
    process.chdir(before);
    rmSync(folder, { recursive: true, force: true });
  });
  return folder;
}

/** Gives a function that makes a new folder of files. All are removed after the file's tests. */
export function scratchFolders() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'linpoint-')));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return (files = {}) => {
    const folder = mkdtempSync(join(root, 'f'));
    writeFiles(folder, files);
    return folder;
  };
}

/** A folder that is removed after the file's tests. `write` gives the path of what it wrote. */
export function scratchFolder(files = {}) {
  const folder = scratchFolders()(files);
  const write = (name, text) => {
    writeFiles(folder, { [name]: text });
    return join(folder, name);
  };
  return { folder, write };
}
