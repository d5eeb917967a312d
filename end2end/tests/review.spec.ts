import { readFileSync } from 'node:fs';
import { button, expect, link, Rolecall, row, test } from '../support/rolecall';

test('the review answers who can, filters, and exports what it shows', async ({ page, scratch }) => {
  const demo = await Rolecall.start(scratch, { demo: true });
  await demo.open(page, 'admin', '/review');
  const logins = page.locator('tbody .identity a');
  for (const [filter, expected] of [
    ['Administrators', ['admin', 'amara.diallo']],
    ['Legacy hash', ['hugo.martin', 'liam.byrne']],
    ['Dormant', ['ci-deploy', 'hugo.martin', 'liam.byrne', 'monitoring']],
  ] as const) {
    await page.getByLabel('Show').selectOption({ label: filter });
    await expect(logins).toHaveText([...expected]);
  }
  await page.getByLabel('Show').selectOption({ label: 'No second factor' });
  await page.getByLabel('Who can').selectOption('cve_read');
  await expect(logins).toHaveText(['admin', 'amara.diallo', 'ines.ferreira', 'jonas.weber']);
  await expect(row(page, 'jonas.weber')).toContainText('auditor → security → cve_read');

  const download = page.waitForEvent('download');
  await link(page, 'Export CSV').click();
  const table = readFileSync(await (await download).path(), 'utf8').trimEnd().split('\r\n');
  expect(table.slice(1).map((line) => line.split(',')[0])).toEqual(await logins.allInnerTexts());
  expect(table[3]).toContain('Inês Ferreira');
});

test('two users stand side by side', async ({ page, rolecall }) => {
  await rolecall.open(page, 'ada', '/users/cleo');
  await link(page, 'Compare').click();
  await page.getByLabel('Second user').fill('de');
  await button(page, 'dev').click();
  const onlyHere = page.locator('.matrix .gained');
  await expect(onlyHere).toHaveCount(2);
  await expect(onlyHere.first()).toHaveAttribute('data-right', 'node_edit');
  await expect(onlyHere.last()).toHaveAttribute('data-right', 'group_read');
});

test('the audit log is filtered, and shows edits made on disk', async ({ page, scratch }) => {
  const demo = await Rolecall.start(scratch, { demo: true });
  await demo.open(page, 'admin', '/audit');
  const entries = page.locator('tbody tr');
  await page.getByLabel('Kind').selectOption({ label: 'Failed sign-ins' });
  await expect(entries).toHaveText([/192\.0\.2\.77.*hugo\.martin.*wrong password/]);
  await page.getByLabel('Kind').selectOption({ label: 'Everything' });
  await page.getByLabel('Login').fill('jonas.weber');
  await page.getByLabel('Search').fill('system-update');
  await expect(entries).toHaveText([/Edited on disk.*\+ system-update_read/]);
});
