const names = [
  'treap',
  'treap-store-root',
  'treap-no-retry',
  'treap-in-place',
  'treap-early-free',
  'treap-stale-read',
  'treap-locked',
];

/** Where each built-in subject's module is. None is loaded until it is asked for. */
export const builtInSubjects: Record<string, URL> = Object.fromEntries(
  names.map((name) => [name, new URL(`./${name}.js`, import.meta.url)]),
);
