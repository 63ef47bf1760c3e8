export const SET_ARITIES = {
  insert: 1,
  remove: 1,
  contains: 1,
  add: 1,
  size: 0,
  keys: 0,
  range: 2,
  containsAt: 2,
  keysAt: 1,
  snapshot: 1,
  release: 1,
};

/** Codes in the order above: four about one key, five reads that span keys, and two that only name a version. */
export const [INSERT, REMOVE, CONTAINS, ADD, SIZE, KEYS, RANGE, CONTAINS_AT, KEYS_AT, SNAPSHOT, RELEASE] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
];

export const isAboutOneKey = (code: number): boolean => code <= ADD;
export const readsManyKeys = (code: number): boolean => code >= SIZE && code <= KEYS_AT;
export const readsOldVersion = (code: number): boolean => code === CONTAINS_AT || code === KEYS_AT;
export const namesVersion = (code: number): boolean => code >= CONTAINS_AT;
