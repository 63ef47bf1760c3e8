import { isList, isObject, type ValueId, type Values } from '../../checkers/history/values.js';

const FOR_PORCUPINE =
  'What its values mean is up to the model that it was written for: port that to linpoint/porcupine, or write each ' +
  'operation as {"f", "args", "result", "call", "return"}';

/** Says what a JSON record is, if it is another tool's. `fields` are its keys and values in turn. */
export function foreignRecord(values: Values, fields: readonly ValueId[]): string | undefined {
  const named = new Map<string, ValueId>();
  for (let at = 0; at < fields.length; at += 2) named.set(String(values.get(fields[at])).toLowerCase(), fields[at + 1]);
  const input = named.get('input');
  if (input !== undefined && (named.has('output') || named.has('clientid'))) {
    const isEtcd = ['Txn', 'Range', 'LeaseGrant'].some((field) => Object.hasOwn(Object(values.get(input)), field));
    return `this is one of Porcupine's operations, as ${isEtcd ? "etcd's robustness tests save them" : 'JSON'}. ${FOR_PORCUPINE}`;
  }
  if (named.has('kind') && named.has('id')) return `this is one of Porcupine's events, as JSON. ${FOR_PORCUPINE}`;
  const [holder] =
    [...named].find(([, id]) => isList(id) && values.lengthOf(id) > 0 && isObject(values.item(id, 0))) ?? [];
  if (!['history', 'operations', 'ops', 'events'].includes(holder ?? '')) return undefined;
  return `the history seems to be inside "${holder}". The file must hold that list alone`;
}
