import { join } from 'node:path';
import { repository } from '../support/processes';
import { Rolecall, test } from '../support/rolecall';
import { eachScreen } from '../support/screens';

const looks = [
  { name: 'light', colorScheme: 'light', viewport: { width: 1280, height: 860 } },
  { name: 'dark', colorScheme: 'dark', viewport: { width: 1280, height: 860 } },
  { name: 'phone', colorScheme: 'light', viewport: { width: 390, height: 844 } },
] as const;

// Writes every screen to target/screenshots, and the README's picture to docs.
for (const { name: look, colorScheme, viewport } of looks) {
  test(look, async ({ page, scratch }) => {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    await eachScreen(page, await Rolecall.start(scratch, { demo: true }), async (screen) => {
      await page.screenshot({ path: join(repository, 'target', 'screenshots', `${look}-${screen}.png`), fullPage: true });
      if (look === 'light' && screen === 'impact') {
        await page.setViewportSize({ ...viewport, height: 1070 });
        await page.screenshot({ path: join(repository, 'docs', 'impact.png') });
        await page.setViewportSize(viewport);
      }
    });
  });
}
