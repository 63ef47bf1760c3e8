import { InputError } from '../../../checkers/input-error.js';
import { type Chunks, peek } from './chunks.js';

const SIGNATURE_BYTES = 8;
const GZIP = /^1f8b/;
const MAX_GZIP_LAYERS = 2;

/** Without a byte-order mark, wide text shows by the zero bytes in its first characters, which are ASCII. */
const WIDE_TEXT = [
  { signature: /^(fffe0000|(?!00)..000000)/, unitBytes: 4, bigEndian: false },
  { signature: /^(0000feff|000000(?!00))/, unitBytes: 4, bigEndian: true },
  { signature: /^(fffe|(?!00)..00)/, unitBytes: 2, bigEndian: false },
  { signature: /^(feff|00(?!00))/, unitBytes: 2, bigEndian: true },
] as const;

const UNREADABLE: [RegExp, string][] = [
  [/^504b0304/, 'a zip archive: unpack it first'],
  [/^425a683[1-9]/, 'compressed with bzip2: unpack it first'],
  [/^fd377a585a00/, 'compressed with xz: unpack it first'],
  [/^28b52ffd/, 'compressed with zstd: unpack it first'],
  [/^4a455053454e/, "Jepsen's binary test.jepsen: check the history.edn beside it"],
  [/^c0ec..caf7cd/, "Jepsen's binary test.fressian: check the history.edn or history.txt beside it"],
  [GZIP, `compressed with gzip more than ${MAX_GZIP_LAYERS} times over`],
];

/** Undoes gzip, UTF-16 and UTF-32. Bytes that are not valid text pass through, and stay distinct. */
export async function asUtf8(source: Chunks): Promise<Chunks> {
  let chunks = source;
  for (let layers = 0; ; layers++) {
    const [head, whole] = await peek(chunks, SIGNATURE_BYTES);
    const start = head.toString('hex', 0, SIGNATURE_BYTES);
    if (GZIP.test(start) && layers < MAX_GZIP_LAYERS) {
      chunks = (await import('./gunzip.js')).gunzip(whole);
      continue;
    }
    const unreadable = UNREADABLE.find(([signature]) => signature.test(start));
    if (unreadable) {
      await chunks.return();
      throw new InputError(`the file is ${unreadable[1]}`);
    }
    const wide = WIDE_TEXT.find(({ signature }) => signature.test(start));
    return wide ? (await import('./wide-text.js')).narrow(whole, wide.unitBytes, wide.bigEndian) : whole;
  }
}
