// The steps that build dist/. Types are not checked here: `npm run typecheck` does that.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { filesUnder, runSteps } from './incremental.js';

/** @typedef {import('./incremental.js').BuildStep} BuildStep */

const KERNEL_SOURCE = 'geodesy/linalg/kernel';
const MAIN = 'dist/server/cli/main.js';
const LIBRARY_ENTRIES = ['geodesy/index.ts', 'formats/index.ts'];
/** The folders that the library can import from. */
const LIBRARY_FOLDERS = ['geodesy', 'formats', 'errors'];
const GRAPHIQL_FILES = {
  'graphiql.js': 'graphiql/graphiql.min.js',
  'graphiql.css': 'graphiql/graphiql.min.css',
  'graphiql.LICENSE': 'graphiql/LICENSE',
  'react.js': 'react/umd/react.production.min.js',
  'react-dom.js': 'react-dom/umd/react-dom.production.min.js',
  'react.LICENSE': 'react/LICENSE',
};

/** @param {string[]} args */
function node(...args) {
  // Under Vitest NODE_ENV is "test", for which Vite would bundle React's development build.
  execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2], env: { ...process.env, NODE_ENV: 'production' } });
}

/**
 * @param {string} file
 * @param {string | Buffer} content
 */
function write(file, content) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

const readTsconfig = () => JSON.parse(readFileSync('tsconfig.json', 'utf8'));

/** The compiler is loaded only by a step that has to run, because loading it takes longer than an idle build. */
function loadCompiler() {
  /** @type {typeof import('typescript')} */
  const ts = createRequire(import.meta.url)('typescript');
  return { ts, options: ts.convertCompilerOptionsFromJson(readTsconfig().compilerOptions, '.').options };
}

/**
 * The WebAssembly kernel is embedded in a JavaScript module, so that geodesy/ reads no file.
 * @type {BuildStep}
 */
const kernel = {
  name: 'kernel',
  inputs: [KERNEL_SOURCE],
  run() {
    const wasm = 'dist/kernel.wasm';
    // Warning 201 is about porting to 64-bit addresses.
    const flags = '-O3 --enable simd --runtime stub --noAssert --disableWarning 201'.split(' ');
    node('node_modules/assemblyscript/bin/asc.js', `${KERNEL_SOURCE}/index.ts`, '--outFile', wasm, ...flags);
    const base64 = readFileSync(wasm, 'base64');
    rmSync(wasm);
    return [write('dist/geodesy/linalg/kernel-binary.js', `export const kernelBase64 = '${base64}';\n`)];
  },
};

/**
 * One source file's JavaScript. With `verbatimModuleSyntax`, that depends on no other file.
 * @param {string} source
 * @returns {BuildStep}
 */
const compile = (source) => ({
  name: source,
  inputs: [source],
  run() {
    const { ts, options } = loadCompiler();
    const { outputText, diagnostics = [] } = ts.transpileModule(readFileSync(source, 'utf8'), {
      fileName: source,
      reportDiagnostics: true,
      // A file that is compiled alone does not see the "type": "module" of package.json.
      compilerOptions: { ...options, module: ts.ModuleKind.ESNext },
    });
    if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
    const output = write(`dist/${source.replace(/\.ts$/, '.js')}`, outputText);
    if (output === MAIN) chmodSync(output, 0o755);
    return [output];
  },
});

/** A step for each TypeScript file of the program. */
function programSteps() {
  /** @type {{ include: string[], exclude: string[] }} */
  const { include, exclude } = readTsconfig();
  return include
    .flatMap(filesUnder)
    .filter((file) => /(?<!\.d)\.ts$/.test(file) && !exclude.some((folder) => file.startsWith(`${folder}/`)))
    .map(compile);
}

/**
 * The type declarations of `densify/geodesy` and `densify/formats`.
 * @type {BuildStep}
 */
const declarations = {
  name: 'declarations',
  inputs: LIBRARY_FOLDERS,
  run() {
    const { ts, options } = loadCompiler();
    /** @type {string[]} */
    const outputs = [];
    const { diagnostics } = ts
      .createProgram(LIBRARY_ENTRIES, { ...options, noCheck: true, emitDeclarationOnly: true })
      .emit(undefined, (file, text) => outputs.push(write(file, text)));
    if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
    return outputs;
  },
};

/** @type {BuildStep} */
const graphiql = {
  name: 'graphiql',
  // The files come from installed packages, and package-lock.json is an input of every step.
  inputs: [],
  run: () =>
    Object.entries(GRAPHIQL_FILES).map(([name, source]) =>
      write(`dist/graphiql/${name}`, readFileSync(`node_modules/${source}`)),
    ),
};

/** @type {BuildStep} */
const explorer = {
  name: 'explorer',
  inputs: ['web'],
  run() {
    node('node_modules/vite/bin/vite.js', 'build', 'web', '--logLevel', 'warn');
    return filesUnder('dist/explorer');
  },
};

/** What a build covers. Tests that import the source need only the kernel, and `npm run dev` adds the program. */
const TARGETS = {
  kernel: () => [kernel],
  program: () => [kernel, ...programSteps()],
  all: () => [kernel, ...programSteps(), declarations, graphiql, explorer],
};

/**
 * Brings dist/ up to date, and returns the names of the steps that ran. A build of `all` also removes stale files.
 * @param {keyof typeof TARGETS} target
 */
export const build = (target) =>
  runSteps({
    folder: 'dist',
    commonInputs: ['package-lock.json', 'tsconfig.json', 'scripts/build.js'],
    steps: TARGETS[target](),
    isWhole: target === 'all',
    onWork: () => console.error('Building...'),
  });
