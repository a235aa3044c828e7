import { defineConfig } from 'vitest/config'
import workspace from '../../vitest.config.js'

export default defineConfig({
  test: { ...workspace.test, include: ['tools/release/test/*.test.ts'], exclude: [], testTimeout: 180_000 },
})
