import { loadHistory } from '../../src/formats/load-history.js';

export const read = (content, options = {}) => loadHistory([Buffer.from(content)], options);

export const operationsIn = async (content, options = {}) => [...(await read(content, options))];

/** Each operation as `[f, args, result]`, with no result if its outcome is unknown. */
export const callsIn = async (content, options = {}) =>
  (await operationsIn(content, options)).map(({ f, args, result, return: end }) =>
    end === undefined ? [f, args] : [f, args, result],
  );

export const jsonLines = (...records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

/** Events written as "process type f value", as EDN maps. */
export const edn = (...events) =>
  events
    .map((event) => event.replace(/^(\S+) (\S+) (\S+) (.*)$/s, '{:process $1, :type :$2, :f :$3, :value $4}\n'))
    .join('');

/** The bytes in pieces of these sizes, over and over, all in one buffer as a file's are. */
export function* cut(bytes, sizes) {
  const buffer = Buffer.alloc(Math.max(...sizes));
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const length = bytes.copy(buffer, 0, at, at + sizes[turn % sizes.length]);
    yield buffer.subarray(0, length);
    at += length;
  }
}

/** Calls one after another, each written as "f value" or "f value => value". */
export const completed = (...calls) =>
  edn(
    ...calls.flatMap((call) => {
      const [, f, input, output = input] = /^(\S+) (.*?)(?: => (.*))?$/.exec(call);
      return [`0 invoke ${f} ${input}`, `0 ok ${f} ${output}`];
    }),
  );
