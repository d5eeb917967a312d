import { AxeBuilder } from '@axe-core/playwright';
import type { Locator, Page } from '@playwright/test';
import { button, cell, expect, link, PASSWORD, Rolecall, test, toast } from '../support/rolecall';
import { eachScreen } from '../support/screens';

async function violations(page: Page): Promise<string[]> {
  const { violations } = await new AxeBuilder({ page }).analyze();
  return violations.flatMap((violation) => violation.nodes.map((node) => `${violation.id}: ${node.html}`));
}

for (const colorScheme of ['light', 'dark'] as const) {
  test(`axe finds nothing on any screen in ${colorScheme}`, async ({ page, scratch }) => {
    test.slow();
    await page.emulateMedia({ colorScheme });
    const fresh = await Rolecall.start(scratch, { users: null });
    await page.goto(/http\S+\/setup\S+/.exec(fresh.output())![0]);
    expect.soft(await violations(page), 'set-up').toEqual([]);
    await eachScreen(page, await Rolecall.start(scratch, { demo: true }), async (screen) => {
      expect.soft(await violations(page), screen).toEqual([]);
    });
  });
}

test('no screen is wider than a phone', async ({ page, scratch }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await eachScreen(page, await Rolecall.start(scratch, { demo: true }), async (screen) => {
    expect.soft(await page.evaluate('document.documentElement.scrollWidth'), screen).toBeLessThanOrEqual(360);
  });
});

test('the main flows work by keyboard alone', async ({ page, rolecall }) => {
  const { keyboard } = page;
  const tabTo = async (target: Locator): Promise<void> => {
    await target.waitFor();
    for (let stops = 0; stops < 60 && (await target.and(page.locator(':focus')).count()) === 0; stops++) await keyboard.press('Tab');
    await expect(target).toBeFocused();
  };
  const activate = async (target: Locator, key = 'Enter'): Promise<void> => {
    await tabTo(target);
    await keyboard.press(key);
  };
  await page.goto(rolecall.url);
  await tabTo(page.getByLabel('Login'));
  await keyboard.type(`ada`);
  await keyboard.press('Tab');
  await keyboard.type(`${PASSWORD}\n`);

  await activate(link(page, 'bob'));
  await activate(page.getByLabel('Permissions'), 'End');
  await keyboard.type(', rule_');
  for (const key of ['ArrowDown', 'Enter']) await keyboard.press(key);
  await tabTo(cell(page, 'administration_read'));
  for (const key of ['ArrowDown', 'ArrowRight', 'Space']) await keyboard.press(key);
  await activate(button(page, 'Save'));
  await expect(toast(page)).toHaveText('Saved bob.');
  expect(rolecall.file()).toContain('"inventory, rule_read, compliance_write"');

  await activate(link(page, 'Roles'));
  await activate(link(page, 'viewer'));
  await activate(page.getByLabel('Permissions'), 'End');
  await keyboard.type(', cve_read\n');
  await expect(toast(page)).toHaveText('Saved the role viewer.');

  await activate(link(page, 'Users'));
  await activate(page.getByLabel('Select dev'), 'Space');
  await activate(button(page, 'Disable…'));
  await keyboard.press('Escape');
  await expect(button(page, 'Disable…')).toBeFocused();
  await keyboard.press('Enter');
  await activate(button(page.getByRole('dialog'), 'Disable'));
  await expect(toast(page)).toHaveText('Disabled dev.');
});
