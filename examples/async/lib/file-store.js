import { readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

/** Keeps each key's value in a file. A new value is written beside it, and then takes its place in one step. */
export class FileStore {
  drafts = 0;

  constructor(folder) {
    this.pathOf = (key) => join(folder, `${key}.json`);
  }

  async get(key) {
    try {
      return JSON.parse(await readFile(this.pathOf(key), 'utf8'));
    } catch (error) {
      if (error.code !== 'ENOENT') throw error;
    }
  }

  async put(key, value) {
    const draft = `${this.pathOf(key)}.${++this.drafts}`;
    await writeFile(draft, JSON.stringify(value));
    await rename(draft, this.pathOf(key));
  }
}

/** The bug: `writeFile` empties the file before it writes. A `get` in between finds no JSON. */
export class InPlaceStore extends FileStore {
  async put(key, value) {
    await writeFile(this.pathOf(key), JSON.stringify(value));
  }
}
