import { createRequire } from 'node:module';
import { defineConfig } from 'vitest/config';
import { loadNative } from './geodesy/linalg/native.js';

/** The tests that do arithmetic on matrices. They run once on each large-matrix back end. */
const NUMERIC = [
  'test/geodesy/**/*.test.ts',
  'test/formats/**/*.test.ts',
  'test/peers/**/*.test.ts',
  'test/schema/reference.test.ts',
  'test/schema/alignment.test.ts',
  'test/schema/products.test.ts',
  'test/schema/velocities.test.ts',
  'test/schema/saved.test.ts',
];

const backends = loadNative() ? ['builtin', 'native'] : ['builtin'];
if (backends.length === 1) {
  if (process.env.DENSIFY_TEST_NATIVE === 'required') throw new Error('No OpenBLAS or Accelerate was found.');
  console.warn('SKIPPED the native back end: no OpenBLAS or Accelerate was found.');
}

const common = { testTimeout: 120_000, hookTimeout: 180_000, setupFiles: ['test/support/setup.ts'] };
// Vite would load graphql's ES build while Apollo loads its CommonJS build, and each build refuses the other's schemas.
const resolve = { alias: [{ find: /^graphql$/, replacement: createRequire(import.meta.url).resolve('graphql') }] };

export default defineConfig({
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    maxWorkers: 2,
    projects: [
      ...backends.map((name) => ({
        resolve,
        test: { ...common, name, include: NUMERIC, env: { DENSIFY_LINALG: name } },
      })),
      {
        resolve,
        test: {
          ...common,
          name: 'rest',
          include: ['test/**/*.test.ts'],
          exclude: [...NUMERIC, 'test/browser/**', 'test/package/**'],
          env: { DENSIFY_LINALG: 'auto' },
        },
      },
    ],
  },
});
