import { nearestName } from '../../checkers/nearest-name.js';
import type { Methods } from './attachment.js';
import type { LoadedSubject } from './load-subject.js';

const MOST_NAMED = 12;

/** Names that libraries give to one and the same operation. */
const SYNONYMS = [
  ['remove', 'delete', 'del', 'erase'],
  ['contains', 'has', 'includes'],
  ['get', 'read', 'load'],
  ['put', 'set', 'write', 'store'],
  ['enqueue', 'push', 'offer', 'add', 'put', 'send'],
  ['dequeue', 'shift', 'poll', 'pop', 'take', 'receive'],
  ['cas', 'compareAndSet', 'compareAndSwap', 'compareExchange'],
];

/** Says which of the subject's operations go untested because its model does not have them. */
export function uncalledWarnings({ model, signatures }: LoadedSubject, methods: readonly Methods[]): string[] {
  const all = (field: 'known' | 'others' | 'offered'): string[] => [...new Set(methods.flatMap((own) => own[field]))];
  const [known, offered] = [all('known'), all('offered')];
  const missing = Object.keys(signatures).filter((f) => !known.includes(f));
  const warnings: string[] = [];
  const lacking: string[] = [];
  for (const name of all('others')) {
    const synonyms = offered.includes(name) ? SYNONYMS.filter((names) => names.includes(name)).flat() : [];
    const meant = nearestName(name, missing) ?? missing.find((f) => synonyms.includes(f));
    if (meant)
      warnings.push(`"${name}" is not in the ${model.name} model, and is never called. Did you mean "${meant}"?`);
    else if (offered.includes(name)) lacking.push(name);
  }
  if (lacking.length === 0) return warnings;
  const more = lacking.length > MOST_NAMED ? ` and ${lacking.length - MOST_NAMED} more` : '';
  const them = lacking.length === 1 ? 'it' : 'them';
  const why = model.arities ? `the ${model.name} model lacks ${them}` : `"operations" does not list ${them}`;
  return [...warnings, `Never called, since ${why}: ${lacking.slice(0, MOST_NAMED).join(', ')}${more}.`];
}
