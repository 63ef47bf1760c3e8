import { statSync } from 'node:fs';
import { isAbsolute, relative, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import { InputError } from '../../checkers/input-error.js';

const TYPESCRIPT = /\.[cm]?tsx?$/i;

const HISTORY = /\.(jsonl?|edn|log|txt|gz)$/i;
const TAKEN_FOR_COMMONJS = /Unexpected token 'export'|import statement outside a module|is a CommonJS module/;

// Every worker loads the subject, and the thread that started it has given this warning already.
for (const print of isMainThread ? [] : process.listeners('warning')) {
  process.off('warning', print).on('warning', (warning: NodeJS.ErrnoException) => {
    if (warning.code !== 'MODULE_TYPELESS_PACKAGE_JSON') print(warning);
  });
}

let typeScriptLoader: Promise<void> | undefined;

/** tsx costs a thread and a tenth of a second, so only those who bring TypeScript pay for it. */
function enableTypeScript(): Promise<void> {
  typeScriptLoader ??= Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')]).then((loaders) => {
    for (const loader of loaders) loader.register();
  });
  return typeScriptLoader;
}

async function importFile(path: string): Promise<Record<string, unknown>> {
  const { href } = pathToFileURL(path);
  if (TYPESCRIPT.test(path)) await enableTypeScript();
  try {
    return await import(href);
  } catch (error) {
    if ((error as NodeJS.ErrnoException)?.code !== 'ERR_UNKNOWN_FILE_EXTENSION') throw error;
    // JavaScript that imports TypeScript. Node remembers each import that failed, so all must be made under new URLs.
    return (await import('tsx/esm/api')).tsImport(href, import.meta.url);
  }
}

/** Node would end the process without a word. */
function unlessStalled<Result>(loading: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject('it awaits a promise that nothing will settle');
    process.once('beforeExit', giveUp);
    loading.then(resolve, reject).finally(() => process.off('beforeExit', giveUp));
  });
}

function adviceOn(cause: string, path: string): string | undefined {
  if (HISTORY.test(path)) return 'It is not JavaScript or TypeScript. A history goes to "linpoint check".';
  if (/top-level await/i.test(cause)) return 'Name it .mts, or put "type": "module" in package.json.';
  if (!TAKEN_FOR_COMMONJS.test(cause)) return undefined;
  return 'If Node takes your .js files for CommonJS, put "type": "module" in package.json, or name them .mjs.';
}

/** The default export of a user's module: JavaScript or TypeScript, ES or CommonJS. `what` names it in errors. */
export async function loadDefault(pathOrUrl: string | URL, what: string): Promise<unknown> {
  const given = String(pathOrUrl);
  const path = given.startsWith('file:') ? fileURLToPath(given) : resolve(given);
  const shown = isAbsolute(given) || given.startsWith('file:') ? relative('.', path) : given;
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile())
    throw new InputError(`cannot load the ${what} ${shown}: ${stats ? 'it is a folder' : 'no such file'}`);

  let exports: Record<string, unknown>;
  try {
    exports = await unlessStalled(importFile(path));
  } catch (error) {
    const cause = error instanceof Error ? `${error.name}: ${error.message}` : String(error);
    const advice = adviceOn(cause, path);
    const message = advice ? `${cause.trimEnd().replace(/\.$/, '')}. ${advice}` : cause;
    throw new InputError(`cannot load the ${what} ${shown}: ${message}`, undefined, { cause: error });
  }
  // A module that was compiled to CommonJS has its own exports as the default.
  const compiled = exports.default as Record<string, unknown> | undefined;
  if (compiled?.__esModule) exports = compiled;
  if (exports.default !== undefined && exports.default !== null) return exports.default;
  const names = Object.keys(exports).filter((name) => name !== 'default');
  const found = names.length === 0 ? '' : ` It exports only: ${names.join(', ')}.`;
  throw new InputError(`${shown} has no default export.${found} Write "export default" before the ${what}.`);
}
