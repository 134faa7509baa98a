import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts', 'examples/plugin/*.test.{js,mjs,ts}'],
    globalSetup: ['test/support/build.ts'],
    // Generous, because tests start compilers; nothing asserts on time.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
