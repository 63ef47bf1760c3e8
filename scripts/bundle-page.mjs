// Bundles the script and style of the HTML report, with the licences of the libraries in it.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';

const options = {
  entryPoints: ['src/report/html/browser/main.ts', 'src/report/html/browser/page.css'],
  outdir: 'dist/src/report/html/bundle',
  bundle: true,
  minify: true,
  target: 'es2022',
};

const { metafile } = await build({ ...options, write: false, metafile: true });
const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
const libraries = [...new Set(inputs.flatMap((input) => /node_modules\/([^/]+)/.exec(input)?.[1] ?? []))].sort();
const licences = libraries.map((name) => `${name}\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
await build({ ...options, footer: { js: `/*\n${licences.join('\n')}*/` } });
