import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../../../checkers/input-error.js';
import { FREE_EXPANSION_BYTES, MAX_EXPANSION } from '../limits.js';
import type { Chunks } from './chunks.js';

export async function* gunzip(compressed: Chunks): Chunks {
  const inflater = createGunzip({ chunkSize: 1 << 18 });
  // An error at either end destroys the inflater, and so comes out of the loop below.
  pipeline(copies(compressed), inflater, () => {});
  let expanded = 0;
  try {
    for await (const chunk of inflater) {
      expanded += chunk.length;
      if (expanded > FREE_EXPANSION_BYTES && expanded > MAX_EXPANSION * inflater.bytesWritten) {
        throw new InputError(
          `the gzip data expands past the limit of ${FREE_EXPANSION_BYTES / 2 ** 30} GB and ${MAX_EXPANSION} times its size`,
        );
      }
      yield chunk;
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw new InputError(`the gzip data is ${code === 'Z_BUF_ERROR' ? 'cut off' : `damaged (${message})`}`);
  }
}

/** The inflater holds on to its input. */
async function* copies(chunks: Chunks): Chunks {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}
