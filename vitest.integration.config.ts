import { defineConfig } from 'vitest/config';
import { SLOW, settings } from './vitest.config.js';

// Most of these need more than Node: redis-server, Chromium, or the npm registry.
export default defineConfig({
  test: {
    ...settings,
    include: ['test/integration/**/*.test.ts', ...SLOW],
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
