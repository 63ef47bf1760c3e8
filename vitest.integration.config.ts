import { defineConfig } from 'vitest/config';
import unit from './vitest.config.js';

// These need more than Node: redis-server, Chromium, or the npm registry.
export default defineConfig({
  test: {
    ...unit.test,
    include: ['test/integration/**/*.test.ts'],
    exclude: [],
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
