import { defineConfig } from 'vitest/config';

// These tests are kept out of `npm test`, because they install packages from the npm registry.
export default defineConfig({
  test: { include: ['test/package/**/*.test.ts'], testTimeout: 600_000, hookTimeout: 1_200_000 },
});
