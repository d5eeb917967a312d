import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from '@playwright/test';
import { repository } from '../support/processes';
import { button, cell, expect, Rolecall, signIn, test, toast } from '../support/rolecall';

const users = readFileSync(join(repository, 'target', 'bench', 'users-10000.xml'), 'utf8');

/** Times each keystroke from its keydown: until the page is updated and laid out, and until it is painted. */
function timeKeystrokes(): void {
  const times: [number, number][] = [];
  Object.assign(window, { times });
  let began = 0;
  addEventListener('keydown', () => (began = performance.now()), true);
  // Leptos updates in microtasks, which have all run by the time the event reaches the window.
  addEventListener('input', () => {
    document.body.getBoundingClientRect();
    const [start, updated, page] = [began, performance.now(), document.querySelector('.editor')!.textContent];
    requestAnimationFrame(() =>
      setTimeout(() => {
        // An update that came later than was timed leaves no sample, which fails the benchmark.
        const painted = performance.now();
        if (document.querySelector('.editor')!.textContent === page) times.push([updated - start, painted - start]);
      }),
    );
  });
}

async function typeAndReport(page: Page, name: string): Promise<void> {
  await page.getByLabel('Permissions').press('End');
  await page.evaluate(timeKeystrokes);
  const typed = ', cve_all, workflow, node_all, administrator';
  for (let round = 0; round < 4; round++) {
    await page.keyboard.type(typed, { delay: 100 });
    await expect(cell(page, 'configuration_edit')).toHaveAttribute('data-granted', 'true');
    for (let left = typed.length; left > 0; left--) await page.keyboard.press('Backspace', { delay: 100 });
    await expect(cell(page, 'configuration_edit')).toHaveAttribute('data-granted', 'false');
  }
  await expect.poll(() => page.evaluate('times.length')).toBe(8 * typed.length);
  const times = await page.evaluate<number[][]>('times');
  for (const [column, until] of ['updated', 'painted'].entries()) {
    const sorted = times.map((pair) => pair[column]).sort((a, b) => a - b);
    const at = (share: number): string => sorted[Math.floor(share * (sorted.length - 1))].toFixed(1);
    console.log(`keystroke in ${name}, until ${until}: median ${at(0.5)} ms, p95 ${at(0.95)} ms, worst ${at(1)} ms`);
  }
}

test('download and keystrokes with 10,000 users and 1,000 roles', async ({ page, scratch }) => {
  const rolecall = await Rolecall.start(scratch, { users });
  const assets = new Set<string>();
  page.on('request', (request) => void (request.url().includes('/assets/') && assets.add(request.url())));
  await page.goto(`${rolecall.url}/roles/role0`);
  expect([...assets].filter((url) => /\.(wasm|js)$/.test(url))).toEqual([]);
  await signIn(page, 'admin', 'benchmark password');
  await page.getByLabel('Permissions').waitFor();
  console.log(`console ready in ${(await page.evaluate(() => performance.now())).toFixed(0)} ms`);
  for (const coding of ['br', 'gzip']) {
    const heads = await Promise.all([...assets].map((url) => fetch(url, { method: 'HEAD', headers: { 'accept-encoding': coding } })));
    const bytes = heads.reduce((sum, head) => sum + Number(head.headers.get('content-length')), 0);
    console.log(`download with ${coding}: ${(bytes / 1000).toFixed(0)} kB in ${assets.size} files`);
  }

  await typeAndReport(page, 'the role that everybody holds');
  await page.getByLabel('Permissions').pressSequentially(', administrator');
  await expect(page.locator('.impact')).toContainText('Becoming an administrator: 9999 users');
  page.on('dialog', (dialog) => void dialog.accept());
  await page.goto(`${rolecall.url}/users/user1`);
  await typeAndReport(page, 'a user');
});

for (const size of [10_000, 100_000]) {
  test(`traffic with ${size} users`, async ({ page, scratch }) => {
    const many = readFileSync(join(repository, 'target', 'bench', `users-${size}.xml`), 'utf8');
    const rolecall = await Rolecall.start(scratch, { users: many });
    const sizes: Promise<number>[] = [];
    page.on('requestfinished', (request) => {
      if (request.url().includes('/v1/')) sizes.push(request.sizes().then((all) => Object.values(all).reduce((sum, bytes) => sum + Math.max(bytes, 0))));
    });
    const report = async (what: string): Promise<void> => {
      const bytes = (await Promise.all(sizes.splice(0))).reduce((sum, each) => sum + each, 0);
      console.log(`${size} users, ${what}: ${(bytes / 1000).toFixed(1)} kB`);
    };
    await page.goto(`${rolecall.url}/roles/role0`);
    await signIn(page, 'admin', 'benchmark password');
    await page.getByLabel('Permissions').fill('cve_all');
    await report('loading');
    await button(page, 'Save').click();
    await expect(toast(page)).toContainText('Saved', { timeout: 60_000 });
    await report('saving the role that everybody holds');

    await rolecall.cli('role', 'grant', 'role0', 'node_read');
    const changed = performance.now();
    await page.waitForFunction(() => document.querySelector<HTMLInputElement>('#permissions')!.value.includes('node_read'));
    console.log(`${size} users, someone else's change shows after ${(performance.now() - changed).toFixed(0)} ms`);
  });
}
