/** The longest operation, event or line. A longer one is damage, or not a history. */
export const MAX_RECORD_BYTES = 64 * 2 ** 20;

/** A number's digits. Converting a longer one takes more than linear time. */
export const MAX_NUMBER_LENGTH = 1000;

/** Any gzip file may expand to this size, and past it to `MAX_EXPANSION` times its own. Histories shrink 10 to 40 times. */
export const FREE_EXPANSION_BYTES = 2 ** 30;
export const MAX_EXPANSION = 200;

/** Lines in a row that are no events. A log with more holds no history. */
export const MAX_OTHER_LINES = 20_000_000;
