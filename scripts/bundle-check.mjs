// Joins the modules of `linpoint check` into a few files, in place. Node takes longer to find and link a hundred small
// modules than the checker takes to decide a small history.
import { readdirSync, rmSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';

const FOLDER = 'dist/src/cli';
const PART = 'check-part';

/** Errors are told apart by class across the bundle's edge, so those classes must exist once. */
const SHARED = /[\\/](input-error|budget)\.js$/;
/** Of what is loaded on demand, only these are part of an ordinary check. */
const ORDINARY = /[\\/](formats[\\/]|(hints|doubts)\.js$)/;

const leaveOut = {
  name: 'leave out',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ path, resolveDir, kind }) => {
      const file = resolve(resolveDir, path);
      const staysApart = SHARED.test(file) || (kind === 'dynamic-import' && !ORDINARY.test(relative('dist', file)));
      if (!staysApart) return undefined;
      return { path: `./${relative(FOLDER, file).replaceAll(sep, '/')}`, external: true };
    });
  },
};

for (const name of readdirSync(FOLDER)) if (name.startsWith(PART)) rmSync(`${FOLDER}/${name}`);
await build({
  entryPoints: [`${FOLDER}/check.js`],
  outdir: FOLDER,
  chunkNames: `${PART}-[hash]`,
  allowOverwrite: true,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  minifySyntax: true,
  plugins: [leaveOut],
});
