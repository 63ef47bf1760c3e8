import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/integration/**'],
    // One for each core: most files spend much of their time waiting for a process or a worker to start.
    maxWorkers: '100%',
    // The failures that tests provoke must not be annotated on the project's own runs.
    env: { GITHUB_ACTIONS: '' },
    // Only a guard against hangs: no test asserts how long anything takes.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Built code runs as Node runs it for users, so that worker threads find their entry files.
    server: { deps: { external: [/\/dist\//] } },
  },
});
