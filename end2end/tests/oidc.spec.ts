import type { Page } from '@playwright/test';
import { startOidcProvider } from '../support/oidc-provider';
import { documented, freePort, type Scratch } from '../support/processes';
import { button, cell, expect, HASH, link, PASSWORD, Rolecall, row, save, test, USERS } from '../support/rolecall';

const GROUPS = { olga: ['ops-team', 'administrator'], stranger: ['ops-team'] };

/** Both documented configurations at once, with `more` after them. */
async function start(scratch: Scratch, more = ''): Promise<Rolecall> {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const hosts = { 'https://auth.example.com': url, 'https://idp.example.com': await startOidcProvider(scratch, url, GROUPS) };
  const properties = [
    documented('oidc.md', 'properties', hosts),
    documented('oauth2.md', 'properties', hosts),
    'rudder.auth.provider=oidc,oauth2,file',
    'rudder.auth.oauth2.provider.registrations=corp,forge',
    more,
  ].join('\n');
  return Rolecall.start(scratch, { port, properties, users: USERS.replace('<!--', '<user name="olga" permissions="cve_read" /><!--') });
}

async function through(page: Page, provider: string, name: string): Promise<void> {
  await link(page, `Continue with ${provider}`).click();
  await page.getByLabel('Name').fill(name);
  await page.keyboard.press('Enter');
}

test('a browser signs in through OIDC, gets the mapped roles, and signs out at the provider', async ({ page, otherPage, scratch }) => {
  const rolecall = await start(scratch);
  await page.goto(`${rolecall.url}/account`);
  await through(page, 'Example SSO', 'olga');
  await expect(page).toHaveURL(`${rolecall.url}/account`);
  await expect(page.locator('[data-granted=true]')).toHaveCount(4);
  expect(rolecall.output()).toContain('through oidc:corp; permissions: cve_read, operator');
  await button(page, 'Sign out').click();
  await button(page, 'Leave').click();
  await link(page, 'Continue with Example SSO').click();
  await expect(page.getByLabel('Name')).toBeVisible();

  await rolecall.open(otherPage, 'ada');
  await expect(otherPage.getByText('Authentication: oidc:corp, then oauth2:forge, then file')).toBeVisible();
  await expect(otherPage.getByText('oidc:corp can add to the roles of the file')).toBeVisible();
  await link(otherPage, 'olga').click();
  await expect(otherPage.locator('.field', { hasText: 'Roles from oidc:corp' })).toContainText('operator');
  await otherPage.getByLabel('Permissions').fill('');
  await expect(cell(otherPage, 'cve_read')).toHaveText('−');
  await expect(cell(otherPage, 'node_edit')).toHaveText('✓');
  await expect(otherPage.getByLabel('Password')).toHaveCount(0);
  await otherPage.getByText('Add a fallback password').click();
  await otherPage.getByLabel('Password').fill(PASSWORD);
  await save(otherPage);
  await link(otherPage, 'Status').click();
  await expect(row(otherPage, 'oidc:corp')).toContainText('Answers');
  await rolecall.open(page, 'olga');
  await expect(cell(page, 'node_edit')).toHaveAttribute('data-granted', 'false');
  expect(await rolecall.cli('doctor')).toContain('ok    oidc:corp: the provider answers and accepts the client');
});

test('an undeclared user is told so, and one click declares them', async ({ page, otherPage, scratch }) => {
  const rolecall = await start(scratch);
  await page.goto(rolecall.url);
  await through(page, 'Example SSO', 'stranger');
  await expect(page.getByText('your login is not declared here, so you have no rights')).toBeVisible();
  await rolecall.open(otherPage, 'ada');
  await expect(row(otherPage, 'STRANGER')).toContainText('Not in the file');
  await button(otherPage, 'Declare stranger').click();
  await expect(row(otherPage, 'STRANGER')).not.toContainText('Not in the file');
  expect(rolecall.file()).toContain('<user name="stranger" permissions="" />');
});

test('no provider takes over the account of another, or the root admin', async ({ page, context, scratch }) => {
  const rolecall = await start(scratch, `rudder.auth.admin.login=root\nrudder.auth.admin.password=${HASH}`);
  const attempt = async (provider: string, name: string, outcome: RegExp): Promise<void> => {
    await context.clearCookies();
    await page.goto(rolecall.url);
    await through(page, provider, name);
    await expect(page.locator('body')).toContainText(outcome);
  };
  const [admitted, refused] = [/Sign out/, /This account cannot sign in here/];
  await attempt('Example Forge', 'olga', admitted);
  await attempt('Example SSO', 'olga', refused);
  await attempt('Example SSO', 'Root', refused);
  await attempt('Example SSO', 'ada', refused);
  await rolecall.cli('user', 'link', 'ada', 'oidc:corp');
  await attempt('Example SSO', 'ada', admitted);
  await rolecall.cli('user', 'disable', 'olga');
  await attempt('Example Forge', 'olga', refused);
  await attempt('Example Forge', 'OLGA', refused);
});

test('the password form can be hidden or removed', async ({ page, scratch }) => {
  await page.goto((await start(scratch, 'rudder.auth.displayLoginForm=hide')).url);
  await expect(page.getByText('Use your developer account.')).toBeVisible();
  await expect(page.getByLabel('Password')).toBeHidden();
  await page.getByText('Use a local account').click();
  await expect(page.getByLabel('Password')).toBeVisible();
  await page.goto((await start(scratch, 'rudder.auth.displayLoginForm=remove')).url);
  await expect(page.getByLabel('Password')).toHaveCount(0);
});
