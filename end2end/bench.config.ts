import { defineConfig } from '@playwright/test';
import tests from './playwright.config';

export default defineConfig(tests, { testDir: 'bench', workers: 1, reporter: 'dot', timeout: 300_000 });
