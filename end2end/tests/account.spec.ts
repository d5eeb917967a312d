import jsQR from 'jsqr';
import { URI } from 'otpauth';
import { PNG } from 'pngjs';
import { button, cell, expect, link, PASSWORD, Rolecall, row, signIn, test, toast } from '../support/rolecall';

test('someone without administration rights gets their own page', async ({ page, otherPage, rolecall }) => {
  await rolecall.open(otherPage, 'cleo', '/users/ada');
  await expect(otherPage.getByRole('heading', { level: 1 })).toHaveText('Your account');
  await cell(otherPage, 'rule_read').focus();
  await expect(otherPage.getByText('granted by operator → viewer → rule_read')).toBeVisible();
  await expect(otherPage.getByLabel('New password')).toHaveCount(0);

  await rolecall.open(page, 'bob');
  await page.getByLabel('Current password').fill(PASSWORD);
  await page.getByLabel('New password').fill('another password');
  await button(page, 'Change password').click();
  await expect(toast(page)).toContainText('Your password is changed');
  await button(page, 'Sign out').click();
  await signIn(page, 'bob', 'another password');
  await expect(cell(page, 'node_read')).toHaveAttribute('data-granted', 'true');
});

test('a token is shown once, works, and is revoked', async ({ page, request, rolecall }) => {
  await rolecall.open(page, 'ada', '/account');
  await page.getByLabel('Token name').fill('monitor');
  await page.getByLabel('Limit to').fill('viewer');
  await button(page, 'Create token').click();
  const headers = { 'X-API-Token': await page.locator('.secret').innerText() };
  const check = async (right: string): Promise<number> => (await request.get(`${rolecall.url}/auth/check?right=${right}`, { headers })).status();
  expect([await check('node_read'), await check('node_edit')]).toEqual([204, 403]);
  await page.reload();
  await expect(row(page, 'monitor')).toContainText('Just now');
  await expect(page.locator('.secret')).toHaveCount(0);
  await button(page, 'Revoke the token monitor').click();
  await expect(page.getByText('There is no token.')).toBeVisible();
  expect(await check('node_read')).toBe(401);
});

test('sessions are listed and ended, by their user and by an administrator', async ({ page, otherPage, request, rolecall }) => {
  await request.post(`${rolecall.url}/login`, { form: { username: 'bob', password: PASSWORD } });
  await rolecall.open(otherPage, 'bob');
  await otherPage.getByRole('button', { name: 'End the session' }).click();
  await expect(toast(otherPage)).toHaveText('The session has ended.');
  expect((await request.get(`${rolecall.url}/v1/me`)).status()).toBe(401);

  await rolecall.open(page, 'ada', '/users/bob');
  await page.getByRole('button', { name: 'End the session' }).click();
  await expect(page.getByText('No session is open.')).toBeVisible();
  await otherPage.getByLabel('Token name').fill('late');
  await button(otherPage, 'Create token').click();
  await expect(otherPage.getByText('Your session has ended.')).toBeVisible();
  await expect(otherPage.getByLabel('Token name')).toHaveValue('late');
});

test('an enforced second factor is enrolled from its QR code, and reset', async ({ page, scratch }) => {
  const rolecall = await Rolecall.start(scratch, { properties: 'rudder.auth.otp.enforce=true' });
  const give = async (code: string): Promise<void> => {
    await page.getByLabel('Code').fill(code);
    await button(page, 'Verify').click();
  };
  await page.goto(`${rolecall.url}/users/ada`);
  await signIn(page, 'ada');
  const picture = PNG.sync.read(await page.locator('.qr').screenshot());
  const app = URI.parse(jsQR(new Uint8ClampedArray(picture.data), picture.width, picture.height)!.data);
  expect([app.issuer, app.label]).toEqual(['Rolecall', 'ada']);
  await give('nonsense');
  await expect(page.getByRole('alert')).toContainText('wrong');
  await give(app.generate());
  await expect(page.getByRole('listitem')).toHaveCount(10);
  const recovery = await page.getByRole('listitem').first().innerText();
  await link(page, 'Continue').click();
  await expect(page).toHaveURL(/\/users\/ada$/);

  await button(page, 'Sign out').click();
  await signIn(page, 'ada');
  await give(recovery);
  await page.locator('.me').click();
  await expect(page.getByText('9 recovery codes left')).toBeVisible();
  await page.goto(`${rolecall.url}/users/ada`);
  await button(page, 'Reset').click();
  await button(page.getByRole('dialog'), 'Reset').click();
  await expect(toast(page)).toContainText('no longer has a second factor');
  await button(page, 'Sign out').click();
  await signIn(page, 'ada');
  await expect(page.getByRole('heading')).toHaveText('Set up your second factor');
});
