/** The next state of Marsaglia's 32-bit xorshift (2003), from any but 0. It is quick, and fits in one word. */
export function xorshift(state: number): number {
  const first = state ^ (state << 13);
  const second = first ^ (first >>> 17);
  return second ^ (second << 5);
}
