import { defineConfig } from 'vitest/config';

export default defineConfig({ test: { include: ['test/systemd/boot.ts'], testTimeout: 180_000 } });
