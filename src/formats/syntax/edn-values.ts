import { FALSE, NULL, TRUE, type ValueId, type Values } from '../../../checkers/history/values.js';
import { InputError } from '../../../checkers/input-error.js';
import { LargeMap } from '../../../checkers/tables/large-map.js';
import { parseDecimal } from './decimal.js';

type Spelling = 'string' | 'keyword' | 'symbol' | 'char';

const LITERALS = new Map([
  ['nil', NULL],
  ['true', TRUE],
  ['false', FALSE],
]);
const CHARACTERS = new Map(
  Object.entries({ newline: '\n', return: '\r', space: ' ', tab: '\t', backspace: '\b', formfeed: '\f' }),
);

/**
 * EDN's values as JSON's, so that different values stay different. What JSON lacks becomes an object whose one key
 * starts with "#", such as `{"#set": [1, 2]}`.
 */
export class EdnValues {
  private readonly firstSpellings = new LargeMap<ValueId, Spelling>();

  constructor(private readonly values: Values) {}

  /** `:x` is `"x"`, as it is in Jepsen's JSON, unless the history holds both: then the later to appear is tagged. */
  text(text: string, spelling: Spelling): ValueId {
    const id = this.values.string(text);
    const first = this.firstSpellings.get(id);
    if (first === undefined) this.firstSpellings.add(id, spelling);
    return first === undefined || first === spelling ? id : this.tagged(spelling, id);
  }

  /** Any token without brackets or quotes. */
  word(word: string): ValueId {
    if (word[0] === ':') return this.text(word.slice(1), 'keyword');
    if (word[0] === '\\') return this.text(characterOf(word.slice(1)), 'char');
    if (/^[+-]?\d/.test(word)) return this.number(word);
    return LITERALS.get(word) ?? this.text(word, 'symbol');
  }

  tagged(tag: string, value: ValueId): ValueId {
    return this.values.objectOf([this.values.string(`#${tag}`), value], 0, 2);
  }

  set(items: Int32Array): ValueId {
    return this.tagged('set', this.values.list(items.toSorted((a, b) => this.values.compare(a, b))));
  }

  /** The map whose keys and values stand in turn in `words`. */
  map(words: Int32Array): ValueId {
    const { values } = this;
    if (words.length % 2 === 1) throw new InputError('a map has a key without a value');
    const isPlain = (key: ValueId): boolean => values.isString(key) && !(values.get(key) as string).startsWith('#');
    if (words.every((word, at) => at % 2 === 1 || isPlain(word))) return values.objectOf(words, 0, words.length);
    const entries = Int32Array.from({ length: words.length / 2 }, (_, at) => values.list(words, 2 * at, 2 * at + 2));
    return this.tagged('map', values.list(entries.sort((a, b) => values.compare(a, b))));
  }

  private number(word: string): ValueId {
    const { values } = this;
    const [, numerator, denominator] = /^([+-]?\d+)\/(0*[1-9]\d*)$/.exec(word) ?? [];
    if (denominator) return this.ratio(BigInt(parseDecimal(numerator) ?? 0), BigInt(parseDecimal(denominator) ?? 1));
    const [, sign, hex] = /^([+-]?)(0x[\da-f]{1,64})N?$/i.exec(word) ?? [];
    if (hex) return values.number(sign === '-' ? -BigInt(hex) : BigInt(hex));
    const digits = word.replace(/[NM]$/, '');
    const number = parseDecimal(digits);
    if (number === undefined) throw new InputError(`${word.slice(0, 80)} is not a number`);
    const isRounded = word.endsWith('M') && scientific(String(number)) !== scientific(digits);
    return isRounded ? this.tagged('decimal', values.string(scientific(digits))) : values.number(number);
  }

  private ratio(numerator: bigint, denominator: bigint): ValueId {
    let [divisor, rest] = [denominator, numerator < 0n ? -numerator : numerator];
    while (rest > 0n) [divisor, rest] = [rest, divisor % rest];
    if (divisor === denominator) return this.values.number(numerator / divisor);
    return this.tagged('ratio', this.values.intern([numerator / divisor, denominator / divisor]));
  }
}

function characterOf(name: string): string {
  if (/^u[\da-f]{4}$/i.test(name)) return String.fromCharCode(Number.parseInt(name.slice(1), 16));
  if (/^o[0-7]{1,3}$/.test(name)) return String.fromCharCode(Number.parseInt(name.slice(1), 8));
  return CHARACTERS.get(name) ?? name;
}

/** One spelling for all the spellings of a decimal number. */
function scientific(decimal: string): string {
  const [mantissa, exponent = '0'] = decimal.split(/e/i);
  const [whole, fraction = ''] = mantissa.replace(/^[+-]/, '').split('.');
  const digits = `${whole}${fraction}`.replace(/^0+/, '');
  const significant = digits.replace(/0+$/, '');
  if (significant === '') return '0';
  const power = Number(exponent) - fraction.length + digits.length - significant.length;
  return `${decimal[0] === '-' ? '-' : ''}${significant}e${power}`;
}
