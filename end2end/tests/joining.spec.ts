import { readFileSync } from 'node:fs';
import { button, cell, expect, link, row, save, test, toast } from '../support/rolecall';

test('a new user is invited by default, and joins without scripts', async ({ page, browser, rolecall }) => {
  await rolecall.open(page, 'ada', '/new-user');
  await page.getByLabel('Login').fill('zoe');
  await page.getByLabel('Permissions').fill('viewer');
  await save(page);
  const address = await page.locator('.secret').innerText();
  await link(page, 'Users').click();
  await expect(row(page, 'zoe')).toContainText('Invited');

  const context = await browser.newContext({ javaScriptEnabled: false });
  const theirs = await context.newPage();
  await theirs.goto(address);
  await theirs.getByLabel('Password').fill('zoe12345');
  await button(theirs, 'Set password').click();
  await expect(theirs.getByRole('alert')).toContainText('attackers try first');
  await expect(theirs.getByText('Passkeys need an address with a name')).toBeVisible();
  await theirs.getByLabel('Password').fill('nine violet boats');
  await button(theirs, 'Set password').click();
  expect((await context.request.get(`${rolecall.url}/auth/check?right=node_read`)).status()).toBe(204);
  await expect(row(page, 'zoe')).not.toContainText('Invited');
  await context.close();
});

test('a service account gets its tokens from an administrator', async ({ page, request, rolecall }) => {
  await rolecall.open(page, 'ada', '/new-user');
  await page.getByLabel('Login').fill('ci');
  await page.getByLabel('Gets in').selectOption('With tokens, as a service account');
  await cell(page, 'node_read').click();
  await save(page);
  await page.getByLabel('Token name').fill('deploy');
  await button(page, 'Create token').click();
  const headers = { 'X-API-Token': await page.locator('.secret').innerText() };
  expect((await request.get(`${rolecall.url}/auth/check?right=node_read`, { headers })).headers()['x-rolecall-user']).toBe('ci');
  await expect(button(page, 'Make a link')).toHaveCount(0);

  await button(page, 'Make it a person').click();
  await expect(page.getByRole('dialog')).toContainText('Their tokens are revoked');
  await page.getByRole('dialog').getByRole('button', { name: 'Make it a person' }).click();
  await expect(button(page, 'Make a link')).toBeVisible();
  expect((await request.get(`${rolecall.url}/auth/check?right=node_read`, { headers })).status()).toBe(401);
});

test('a spreadsheet is previewed with its problems, imported, and gives a sheet of links', async ({ page, otherPage, rolecall }) => {
  await rolecall.open(page, 'ada');
  await link(page, 'Import').click();
  const choose = (role: string): Promise<void> => {
    const buffer = Buffer.from(`Starters;;\r\nLogin;Name;Permissions\r\nzoe;Zoé;viewer\r\nann;Ann;${role}\r\n`, 'latin1');
    return page.getByLabel('CSV file').setInputFiles({ name: 'starters.csv', mimeType: 'text/csv', buffer });
  };
  await choose('operater');
  await expect(row(page, 'ann')).toContainText(/4.*did you mean operator/);
  await button(page, 'Import').click();
  await expect(page.getByRole('alert')).toContainText('Nothing was saved');

  await choose('operator');
  await expect(page.getByText('+ node_edit')).toBeVisible();
  await button(page, 'Import').click();
  await expect(toast(page)).toContainText('2 new');
  const download = page.waitForEvent('download');
  await link(page, 'Download the links').click();
  await otherPage.goto(/zoe,Zoé,,(\S+?),/.exec(readFileSync(await (await download).path(), 'utf8'))![1]);
  await expect(otherPage.getByLabel('Login')).toHaveValue('zoe');
  await button(page, 'Undo').click();
  await expect.poll(() => rolecall.file()).not.toContain('zoe');
});
