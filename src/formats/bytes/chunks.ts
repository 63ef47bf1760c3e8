/** A file's bytes, piece by piece. A piece may be overwritten once the next is asked for. */
export type Chunks = AsyncGenerator<Uint8Array, void, undefined>;

/** At least the first `length` bytes, unless there are fewer, and the whole stream again. */
export async function peek(chunks: Chunks, length: number): Promise<[Buffer, Chunks]> {
  const pieces: Buffer[] = [];
  for (let total = 0; total < length; ) {
    const { done, value } = await chunks.next();
    if (done) break;
    pieces.push(Buffer.from(value));
    total += value.length;
  }
  const head = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  return [head, prepend(head, chunks)];
}

async function* prepend(head: Uint8Array, rest: Chunks): Chunks {
  try {
    yield head;
    yield* rest;
  } finally {
    await rest.return();
  }
}
