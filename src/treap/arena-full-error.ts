/** There is no room for an update or a snapshot. The operation that throws this has changed nothing. */
export class ArenaFullError extends Error {
  override readonly name = 'ArenaFullError';
}
