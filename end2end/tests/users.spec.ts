import { chmodSync, writeFileSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { button, cell, expect, HASH, link, PASSWORD, Rolecall, row, save, signIn, test, toast, USERS } from '../support/rolecall';

test('a first run leads from the printed link to a saved user', async ({ page, otherPage, scratch }) => {
  const rolecall = await Rolecall.start(scratch, { users: null });
  await page.goto(rolecall.url);
  await expect(page.getByText('There are no users yet')).toBeVisible();
  const setup = /http\S+\/setup\S+/.exec(rolecall.output())![0];
  await page.goto(setup);
  await page.getByLabel('Login').fill('first');
  await page.getByLabel('Password').fill(PASSWORD);
  await button(page, 'Create administrator').click();

  await link(page, 'New user').click();
  await page.getByLabel('Login').fill('second');
  await page.getByLabel('Password').fill('short');
  await page.getByLabel('Permissions').fill('inventory');
  await page.getByLabel('Full name').fill('Second User');
  await button(page, 'Add a field').click();
  await page.getByLabel('Field 1', { exact: true }).fill('desk');
  await page.getByLabel('Value 1').fill('4B');
  await button(page, 'Save').click();
  await expect(page.getByRole('alert')).toContainText('at least 8 characters');
  await page.getByLabel('Password').fill(PASSWORD);
  await save(page);
  await expect(page).toHaveURL(/\/users\/second$/);
  await page.reload();
  await expect(page.getByLabel('Value 1')).toHaveValue('4B');
  expect(rolecall.file()).toMatch(/<user name="second" password="\$2b\$04\$.{53}" permissions="inventory" \/>/);

  await rolecall.open(otherPage, 'second');
  await expect(cell(otherPage, 'node_read')).toHaveAttribute('data-granted', 'true');
  expect((await otherPage.goto(setup))?.status()).toBe(403);
});

test('the preview needs no network, and a save changes only the list', async ({ page, context, rolecall }) => {
  await page.goto(`${rolecall.url}/users/bob`);
  await signIn(page, 'ada', 'wrong');
  await expect(page.getByRole('alert')).toHaveText('Wrong login or password.');
  await signIn(page, 'ada');
  await expect(page.getByText('added to the users file')).toBeVisible();
  await expect(page.getByText('Loading…')).toHaveCount(0);

  await context.setOffline(true);
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  const permissions = page.getByLabel('Permissions');
  await permissions.fill('');
  await permissions.pressSequentially('oper');
  await expect(page.getByRole('option').first()).toContainText('operator');
  await permissions.press('Enter');
  await permissions.pressSequentially('cve_raed');
  await button(page, 'Did you mean cve_read?').click();
  await expect(permissions).toHaveValue('operator, cve_read');
  await expect(cell(page, 'rule_read')).toHaveAttribute('data-granted', 'true');
  await expect(cell(page, 'rule_read')).toHaveText('+');
  await expect(cell(page, 'userAccount_read')).toHaveAttribute('data-granted', 'false');
  await expect(cell(page, 'userAccount_read')).toHaveText('−');
  await cell(page, 'rule_read').focus();
  await expect(page.getByText('rule_read is granted by operator → viewer → rule_read.')).toBeVisible();
  expect(requests).toEqual([]);

  await button(page, 'Save').click();
  await expect(page.getByRole('alert')).toContainText('cannot be reached');
  await context.setOffline(false);
  await save(page);
  expect(rolecall.file()).toBe(USERS.replace('"inventory"', '"operator, cve_read"'));
  await expect(cell(page, 'rule_read')).toHaveText('✓');
});

test('cells edit the list, which can be shortened, and tenants are saved', async ({ page, rolecall }) => {
  await rolecall.open(page, 'ada', '/users/cleo');
  const permissions = page.getByLabel('Permissions');
  await cell(page, 'node_edit').click();
  await expect(permissions).toHaveValue('viewer');
  await cell(page, 'node_edit').click();
  await expect(permissions).toHaveValue('viewer, node_edit');
  await permissions.press('Home');
  await permissions.pressSequentially('node_read,');
  await expect(page.getByText('node_read · adds nothing')).toBeVisible();
  await button(page, 'Use this list').click();
  await expect(permissions).toHaveValue('operator');
  await page.getByLabel('Tenants').fill('eu, us');
  await save(page);
  expect(rolecall.file()).toContain('permissions="operator" tenants="eu, us" />');
});

test('a hand edit shows after a reload, and so does its error', async ({ page, scratch }) => {
  const rolecall = await Rolecall.start(scratch, { properties: 'rolecall.reload.auto=false' });
  await rolecall.open(page, 'ada');
  await expect(page.getByText('Authentication: file')).toBeVisible();
  rolecall.editFile('<!--', '<user name="zora" permissions="node_raed" /><!--');
  await button(page, 'Reload from disk').click();
  await expect(row(page, 'zora')).toContainText('node_raed');
  await link(page, 'Status').click();
  await expect(page.getByText('Did you mean "node_read"?')).toBeVisible();

  writeFileSync(rolecall.path, '<authentication>\n  <user name="half');
  await button(page, 'Reload from disk').click();
  await expect(page.getByRole('alert')).toContainText('line 2, column 3');
  await link(page, 'Users').click();
  await expect(row(page, 'zora')).toBeVisible();
});

test('a save from a stale form shows what changed and keeps what was typed', async ({ page, rolecall }) => {
  await rolecall.open(page, 'ada', '/users/bob');
  await page.getByLabel('Permissions').fill('viewer');
  rolecall.editFile('"inventory"', '"user" tenants="eu"');
  await button(page, 'Save').click();
  await expect(page.getByRole('alert')).toContainText('Permissions: inventory → user');
  await expect(page.getByLabel('Permissions')).toHaveValue('viewer');
  await expect(cell(page, 'group_edit')).toHaveText('−');
  expect(rolecall.file()).toContain('permissions="user"');
  await save(page);
  expect(rolecall.file()).toContain('permissions="viewer" tenants="eu" team="blue"');
});

test('disabling ends an open session, and the last administrator stays', async ({ page, otherPage, rolecall }) => {
  await rolecall.open(otherPage, 'bob');
  await rolecall.open(page, 'ada');
  await expect(row(page, 'bob')).toContainText('Just now');
  await button(page, 'Disable bob').click();
  await expect(row(page, 'bob')).toContainText('Disabled');
  await otherPage.reload();
  await signIn(otherPage, 'bob');
  await expect(otherPage.getByRole('alert')).toBeVisible();
  await button(page, 'Enable bob').click();
  await expect(toast(page)).toHaveText('bob is enabled.');
  await rolecall.open(otherPage, 'bob');
  await button(page, 'Disable ada').click();
  await expect(page.getByRole('alert')).toContainText('no active administrator');
});

test('a read-only user sees and changes nothing', async ({ page, rolecall }) => {
  await rolecall.open(page, 'rita');
  await expect(row(page, 'bob')).toBeVisible();
  await expect(page.getByText(/New user|Reload from disk|Disable$/)).toHaveCount(0);
  await link(page, 'bob').click();
  await expect(page.getByLabel('Permissions')).toBeDisabled();
  await cell(page, 'rule_read').click();
  await expect(cell(page, 'rule_read')).toHaveAttribute('data-granted', 'false');
  await expect(page.getByRole('button', { name: /Save|Delete|Disable/ })).toHaveCount(0);
});

test('a read-only file says why it cannot be edited', async ({ page, rolecall }) => {
  chmodSync(rolecall.path, 0o444);
  await rolecall.open(page, 'ada');
  await expect(page.getByText(/cannot be edited here: .* is read-only/)).toBeVisible();
});

test('a login that contains HTML stays text', async ({ page, rolecall }) => {
  const login = '<img src=x onerror=alert(1)>"&/%?#é';
  await rolecall.open(page, 'ada', '/new-user');
  await page.getByLabel('Login').fill(login);
  await page.getByLabel('Given as').selectOption('hash');
  await page.getByLabel('Password').fill(HASH);
  await save(page);
  await page.reload();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(login);
  expect(rolecall.file()).toContain(`name="&lt;img src=x onerror=alert(1)&gt;&quot;&amp;/%?#é" password="${HASH}"`);
  for (const section of ['Audit', 'History', 'Users']) {
    await link(page, section).click();
    await expect(row(page, login)).toBeVisible();
    await expect(page.locator('img')).toHaveCount(0);
  }
  await link(page, login).click();
  await button(page, 'Delete').click();
  await button(page.getByRole('dialog'), 'Delete').click();
  await expect(page).toHaveURL(/\/users$/);
  expect(rolecall.file()).toBe(USERS);
});

test('the table searches, sorts and pages, each with its own address', async ({ page, scratch }) => {
  const many = Array.from({ length: 120 }, (_, n) => `<user name="user${String(n).padStart(3, '0')}" />`).join('\n');
  const rolecall = await Rolecall.start(scratch, { users: USERS.replace('</authentication>', `${many}</authentication>`) });
  await rolecall.open(page, 'ada');
  const logins = page.locator('tbody .identity a');
  await expect(logins).toHaveCount(50);
  await link(page, 'Next').click();
  await expect(logins.first()).toHaveText('user045');
  await page.goBack();
  await button(page, 'Login').click();
  await expect(logins.first()).toHaveText('user119');
  await page.getByLabel('Search').pressSequentially('VIEW');
  await expect(logins).toHaveText(['dev']);
  await page.reload();
  await logins.click();
  await page.goBack();
  await expect(page.getByLabel('Search')).toHaveValue('VIEW');
  await page.getByLabel('Search').fill('nobody');
  await expect(page.getByText('No user matches')).toBeVisible();
});

test('leaving unsaved edits asks first', async ({ page, rolecall }) => {
  await rolecall.open(page, 'ada');
  await link(page, 'bob').click();
  await page.getByLabel('Permissions').fill('user');
  const answering = async (accepts: boolean, leave: () => Promise<unknown>): Promise<void> => {
    const asked = page.waitForEvent('dialog').then((dialog) => (accepts ? dialog.accept() : dialog.dismiss()));
    await Promise.all([asked, leave()]);
  };
  await answering(false, () => link(page, 'Roles').click());
  await answering(false, () => page.evaluate('history.back()'));
  await answering(false, () => page.evaluate('location.reload()'));
  await expect(page).toHaveURL(/\/users\/bob$/);
  await expect(page.getByLabel('Permissions')).toHaveValue('user');
  await answering(true, () => link(page, 'Roles').click());
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Roles');
});

test('legacy hashes are listed until nobody is left, then switched off', async ({ page, otherPage, scratch }) => {
  const md5 = createHash('md5').update(PASSWORD).digest('hex');
  const users = USERS.replace('"bcrypt"', '"md5"').replace(`"bob" password="${HASH}"`, `"bob" password="${md5}"`);
  const rolecall = await Rolecall.start(scratch, { users });
  await rolecall.open(page, 'ada');
  await link(page, 'See who is left').click();
  await expect(link(page, 'bob')).toBeVisible();
  await rolecall.open(otherPage, 'bob');
  await page.reload();
  await button(page, 'Switch unsafe-hashes off').click();
  await expect(page.getByText('are still accepted')).toBeHidden();
  expect(rolecall.file()).toContain('hash="bcrypt" unsafe-hashes="false"');
});

test('the console works under a path prefix', async ({ page, scratch }) => {
  const rolecall = await Rolecall.start(scratch, { properties: 'rolecall.publicUrl=http://127.0.0.1/tools/rolecall' });
  await rolecall.open(page, 'ada', '/tools/rolecall');
  await link(page, 'bob').click();
  await page.getByLabel('Permissions').fill('user');
  await save(page);
  await expect(page).toHaveURL(/\/tools\/rolecall\/users\/bob$/);
  await button(page, 'Sign out').click();
  await expect(page).toHaveURL(/\/tools\/rolecall\/login$/);
});
