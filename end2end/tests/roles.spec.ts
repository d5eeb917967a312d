import { button, cell, expect, link, Rolecall, row, save, test, toast, USERS } from '../support/rolecall';

test('impact follows the keystrokes through nested roles, and equals the server\'s', async ({ page, context, rolecall }) => {
  await rolecall.open(page, 'ada', '/roles/viewer');
  const [permissions, impact] = [page.getByLabel('Permissions'), page.locator('.impact')];
  await expect(impact).toHaveText('Nobody gains or loses a right.');
  await expect(page.locator('.diagram')).toHaveText(/Included by\s*operator\s*viewer\s*Includes\s*node_read\s*rule_read/);

  await context.setOffline(true);
  await permissions.fill('node_read, administrator');
  await expect(impact.getByRole('alert')).toHaveText(/Becoming an administrator: 2 users\s*cleo\s*dev/);
  await permissions.fill('no_rights');
  await expect(impact.getByRole('alert')).toContainText('Losing every right: 2 users');
  await permissions.fill('node_read, operator');
  await expect(page.getByText('it is part of a cycle (viewer → operator → viewer)').first()).toBeVisible();
  await permissions.fill('node_read, group_read');
  await expect(impact.locator('.impact-group')).toHaveText([/cleo\s*\+ group_read\s*− rule_read/, /dev\s*− rule_read/]);
  await context.setOffline(false);

  await page.getByText('Lines that change in the file').click();
  await expect(page.locator('.line.added')).toContainText('<role name="viewer" permissions="node_read, group_read" />');
  await save(page);
  await link(page, 'History').click();
  await link(page, 'Revision 2').click();
  await expect(impact.locator('.impact-group')).toHaveText([/cleo\s*\+ group_read\s*− rule_read/, /dev\s*− rule_read/]);
});

test('a role is renamed with its references, and deleted with its impact shown', async ({ page, rolecall }) => {
  await rolecall.open(page, 'ada', '/roles');
  await link(page, 'viewer').click();
  await page.getByLabel('Name').fill('read_only');
  await expect(page.getByRole('alert')).toContainText('a predefined role has that name; "read-only" would do');
  await page.getByLabel('Name').fill('observer');
  await expect(page.locator('.impact')).toHaveText('Nobody gains or loses a right.');
  await save(page);
  await expect(page).toHaveURL(/\/roles\/observer$/);
  expect(rolecall.file()).toBe(USERS.replaceAll('viewer', 'observer'));

  await button(page, 'Delete').click();
  await expect(page.getByRole('dialog')).toContainText('2 users affected');
  await button(page.getByRole('dialog'), 'Delete').click();
  await expect(page).toHaveURL(/\/roles$/);
  expect(rolecall.file()).not.toContain('observer');
});

test('mending the name of a rejected role shows what its holders then gain', async ({ page, scratch }) => {
  const users = USERS.replace('</custom-roles>', '<role name="super_admin" permissions="any" /></custom-roles>');
  const rolecall = await Rolecall.start(scratch, { users: users.replace('"inventory"', '"super_admin"') });
  await rolecall.open(page, 'ada', '/roles/super_admin');
  await page.getByLabel('Name').fill('super-admin');
  await expect(page.locator('.impact').getByRole('alert')).toHaveText(/Becoming an administrator: 1 user\s*bob/);

  await rolecall.cli('user', 'grant', 'dev', 'super_admin');
  await button(page, 'Save').click();
  await expect(page.getByText('User dev: viewer, group_read → viewer, group_read, super_admin')).toBeVisible();
  await expect(page.locator('.impact').getByRole('alert')).toContainText('2 users');
});

test('a predefined role is copied as a starting point', async ({ page, rolecall }) => {
  await rolecall.open(page, 'ada', '/predefined-roles');
  await expect(row(page, 'deployment').getByRole('cell').filter({ hasText: 'read' })).toHaveCount(1);
  await link(page, 'Copy inventory').click();
  await expect(page.getByLabel('Permissions')).toHaveValue('node_read, userAccount_all');
  await cell(page, 'cve_read').click();
  await save(page);
  expect(rolecall.file()).toContain('\n    <role name="custom-inventory" permissions="node_read, userAccount_all, cve_read" />\n  </custom-roles>');
});

test('a stale role form gets a conflict', async ({ page, rolecall }) => {
  await rolecall.open(page, 'ada', '/roles/viewer');
  await page.getByLabel('Permissions').fill('node_read');
  rolecall.editFile('viewer, node_edit', 'viewer, node_all');
  await button(page, 'Save').click();
  await expect(page.getByRole('alert')).toContainText('Role operator: viewer, node_edit → viewer, node_all');
  await save(page);
  expect(rolecall.file()).toBe(USERS.replace('node_edit', 'node_all').replace('node_read, rule_read', 'node_read'));
});

test('many users change at once, as one revision that can be undone', async ({ page, rolecall }) => {
  await rolecall.open(page, 'ada');
  const dialog = page.getByRole('dialog');
  const change = async (verb: string, list: string | undefined, impact: string): Promise<void> => {
    for (const login of ['bob', 'dev']) await page.getByLabel(`Select ${login}`).check();
    await button(page, `${verb}…`).click();
    if (list !== undefined) await dialog.getByLabel('Permissions').fill(list);
    await expect(dialog).toContainText(impact);
    await button(dialog, verb).click();
    await expect(dialog).toBeHidden();
  };
  await change('Grant', 'cve_read', '2 users affected');
  expect(rolecall.file().match(/cve_read/g)).toHaveLength(2);
  await change('Revoke', 'viewer', '1 user affected');
  await change('Disable', undefined, 'Losing every right: 2 users');
  await expect(row(page, 'Disabled')).toHaveCount(2);
  await change('Delete', undefined, '2 users affected');
  await expect(row(page, 'bob')).toHaveCount(0);

  await link(page, 'History').click();
  await expect(row(page, 'Revision 4')).toContainText('delete user bob, delete user dev');
  await link(page, 'Revision 4').click();
  await expect(page.locator('.line.removed').first()).toContainText('password="********"');
  await button(page, 'Undo…').click();
  await expect(dialog).toContainText('bob comes back without a password.');
  await expect(dialog).toContainText('+ cve_read');
  await button(dialog, 'Undo').click();
  await expect(toast(page)).toContainText('Revision 4 is undone.');
  expect(rolecall.file()).toContain('<user name="bob" permissions="inventory, cve_read" team="blue" />');
});

test('the preview shows which endpoints a list opens', async ({ page, scratch }) => {
  const rolecall = await Rolecall.start(scratch, { properties: 'rolecall.gate.preset=rudder' });
  await rolecall.open(page, 'ada', '/users/bob');
  await page.getByText(/Opens 8 of \d+ endpoints/).click();
  await page.getByLabel('Permissions').fill('parameter_edit');
  await expect(row(page, '+ opens')).toHaveText(/POST\s*\/rudder\/api\/\*\/parameters\/\*/);
  await expect(row(page, '− closes')).toHaveCount(8);
});
