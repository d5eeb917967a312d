import { writeFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { button, cell, expect, HASH, link, Rolecall, row, save, test, USERS } from '../support/rolecall';
import { ScriptedProvider } from '../support/scripted-provider';

async function arrive(page: Page, rolecall: Rolecall): Promise<void> {
  await page.goto(`${rolecall.url}/oauth2/authorization/own`);
  await expect(button(page, 'Sign out')).toBeVisible();
}

test('a fallback password, tenants and the root admin show wherever access does', async ({ page, otherPage, scratch }) => {
  const provider = await ScriptedProvider.start(scratch);
  provider.userInfo = { sub: 'subject', groups: ['viewer'] };
  const root = `rudder.auth.admin.login=root\nrudder.auth.admin.password=${HASH}`;
  const properties = `${provider.properties(['roles.enabled=true', 'roles.attribute=groups', 'roles.override=true'])}\n${root}`;
  const rolecall = await Rolecall.start(scratch, { properties, users: USERS.replace('"dev"', '"olga"') });
  await rolecall.cli('user', 'link', 'olga', 'oidc:own');
  await arrive(otherPage, rolecall);

  await rolecall.open(page, 'ada', '/users/olga');
  await page.getByLabel('Permissions').fill('viewer, cve_read');
  await page.getByLabel('Tenants').fill('eu');
  await expect(page.locator('.impact')).toContainText(/Through file password\s*\+ cve_read\s*− group_read\s*Tenants: all \(\*\) → eu/);
  await cell(page, 'cve_read').focus();
  await expect(page.getByText('Through oidc:own, cve_read is not granted. Through file password, cve_read is listed directly.')).toBeVisible();
  await save(page);
  await page.goto(`${rolecall.url}/review?right=cve_read`);
  await expect(row(page, 'olga')).toContainText('Only through file password');
  await expect(page.getByRole('main')).toContainText(/root admin/i);

  await page.goto(`${rolecall.url}/roles/viewer`);
  await page.getByLabel('Name').fill('observer');
  await expect(page.locator('.impact')).toContainText(/olga\s*Through oidc:own\s*− node_read\s*− rule_read/);
  page.on('dialog', (dialog) => void dialog.accept());
  await page.goto(`${rolecall.url}/new-user`);
  await page.getByLabel('Login').fill('unseen');
  await expect(page.getByText('oidc:own will decide their roles')).toBeVisible();
  await rolecall.cli('user', 'add', 'keyless', '--no-password', '--permissions', 'administrator');
  await page.goto(`${rolecall.url}/status`);
  await expect(page.locator('.card', { hasText: 'Unclaimed administrators' }).getByRole('link')).toHaveText(['keyless']);
});

test('a delegate sees their own tenants for a new user, and a refusal while typing', async ({ page, scratch }) => {
  const rolecall = await Rolecall.start(scratch, { users: USERS.replace('"read_only"', '"administration_only" tenants="eu"') });
  await rolecall.open(page, 'rita', '/new-user');
  await expect(page.getByLabel('Tenants')).toHaveValue('eu');
  await page.getByLabel('Login').fill('new');
  await page.getByLabel('Tenants').fill('*');
  await expect(page.getByText('Saving will be refused: only an administrator may give tenants')).toBeVisible();
  await page.getByLabel('Tenants').fill('eu');
  await save(page);
  expect(rolecall.file()).toContain('<user name="new" permissions="" tenants="eu" />');
});

test('tokens that an accident suspended are restored from Status', async ({ page, request, rolecall }) => {
  const headers = { 'X-API-Token': await rolecall.cli('token', 'create', 'bob', '--name', 'backup') };
  const check = async (): Promise<number> => (await request.get(`${rolecall.url}/auth/check?right=node_read`, { headers })).status();
  rolecall.editFile('name="bob"', 'name=""');
  await expect.poll(check).toBe(401);
  writeFileSync(rolecall.path, USERS);
  await rolecall.cli('user', 'list');
  await rolecall.open(page, 'ada', '/users/bob');
  await expect(row(page, 'backup')).toContainText('Suspended');
  await link(page, 'Status').click();
  await button(page, 'Restore all').click();
  await expect(row(page, 'backup')).toHaveCount(0);
  expect(await check()).toBe(204);
});
