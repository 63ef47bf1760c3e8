import { readdirSync, readFileSync } from 'node:fs';

const FENCE = /^ *```(\w*)\n(.*?)^ *```$/gms;

export const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith('.md'),
);

export const BLOCKS = PAGES.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(FENCE)].map(([, language, code]) => ({ page, language, code })),
);

export const blocksOf = (page, language) =>
  BLOCKS.filter((block) => block.page === page && block.language === language).map(({ code }) => code);

export const proseOf = (page) => readFileSync(page, 'utf8').replace(FENCE, '');
