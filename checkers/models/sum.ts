export type Amount = number | bigint;

const isWhole = (amount: Amount): boolean => typeof amount === 'bigint' || Number.isInteger(amount);

/** Exact for integers of any size. Fractions add as floating-point numbers do. */
export function sum(a: Amount, b: Amount): Amount {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  return isWhole(a) && isWhole(b) ? BigInt(a) + BigInt(b) : Number(a) + Number(b);
}
