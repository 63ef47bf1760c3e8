/** JSON that can stand in a script element: without "<", nothing in it can end the element or begin a comment. */
export const embedded = (value: unknown): string => JSON.stringify(value).replaceAll('<', '\\u003c');

export const bytesOf = (value: unknown): number => Buffer.byteLength(embedded(value));
