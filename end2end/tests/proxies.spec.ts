import { execFile } from 'node:child_process';
import type { IncomingHttpHeaders } from 'node:http';
import { promisify } from 'node:util';
import type { Page } from '@playwright/test';
import { TOTP } from 'otpauth';
import { type Seen, startApplication } from '../support/application';
import { raw } from '../support/http';
import { documented, freePort, type Scratch } from '../support/processes';
import { PROXIES, startProxy } from '../support/proxies';
import { button, expect, link, Rolecall, signIn, test } from '../support/rolecall';

const seenBy = async (page: Page): Promise<Seen> => JSON.parse(await page.locator('pre').innerText()) as Seen;

for (const [name, configure] of Object.entries(PROXIES)) {
  /** The documented rules and configuration, with the application on `host`. */
  async function start(scratch: Scratch, host = 'wiki.elsewhere.test', more = '') {
    const [proxy, application] = [await freePort(), await startApplication(scratch)];
    const auth = `http://auth.example.test:${proxy}`;
    const properties = documented('gate.md', 'properties', { 'https://auth.example.com': auth, 'wiki.example.com': host });
    const rolecall = await Rolecall.start(scratch, { properties: properties + more });
    await startProxy(scratch, configure, { proxy, application, host, rolecall: Number(new URL(rolecall.url).port) });
    const send = (method: string, path: string, headers: IncomingHttpHeaders = {}) => raw(proxy, method, path, { host: `${host}:${proxy}`, ...headers });
    const seen = async (...request: Parameters<typeof send>): Promise<Seen> => JSON.parse((await send(...request)).body) as Seen;
    return { rolecall, auth, wiki: `http://${host}:${proxy}`, application, send, seen };
  }

  test.describe(`through ${name}`, () => {
    test('a browser signs in, and the application gets a cookie that opens nothing else', async ({ page, scratch }) => {
      const { rolecall, auth, wiki } = await start(scratch);
      const long = `/pages/a%20b?${'x=%2F&'.repeat(270)}`;
      await page.goto(wiki + long);
      await signIn(page, 'bob');
      await expect(page).toHaveURL(wiki + long);
      await page.reload();
      const { url, headers } = await seenBy(page);
      expect([url, headers.host, headers['x-rolecall-user'], headers['x-rolecall-roles']]).toEqual([long, new URL(wiki).host, 'bob', 'inventory']);
      expect(headers.cookie).toContain('theme=dark');
      for (const { value } of await page.context().cookies(wiki)) {
        const cookie = `rolecall_session=${value}; rolecall_pass=${value}`;
        expect((await fetch(`${rolecall.url}/v1/me`, { headers: { cookie } })).status).toBe(401);
      }

      const greeting = (address: string) => new Promise((heard, failed) => Object.assign(new WebSocket(address), { onmessage: ({ data }: MessageEvent) => heard(data), onerror: failed }));
      expect(await page.evaluate(greeting, `${wiki.replace('http', 'ws')}/live`)).toBe('bob');

      await page.goto(`${auth}/account`);
      await link(page, 'wiki.elsewhere.test').click();
      await expect(page).toHaveURL(`${wiki}/`);
      await page.goto(`${auth}/account`);
      await button(page, 'Sign out').click();
      await page.goto(wiki);
      await expect(page.getByLabel('Password')).toBeVisible();
    });

    test('a link keeps its fragment through the sign-in', async ({ page, scratch }) => {
      const { wiki } = await start(scratch);
      await page.goto(`${wiki}/pages/a#/section?b=1`);
      await signIn(page, 'bob');
      await expect(page).toHaveURL(`${wiki}/pages/a#/section?b=1`);
    });

    test('someone who is denied learns why, signs out, and is led to a second factor', async ({ page, scratch }) => {
      const { rolecall, wiki } = await start(scratch);
      await page.goto(`${wiki}/admin/x`);
      await signIn(page, 'bob');
      await expect(page.locator('main')).toContainText(/signed in as bob.*needs the right administration_read/);
      expect((await page.reload())?.status()).toBe(403);
      await expect(page.locator('.card')).toHaveCSS('border-top-left-radius', '10px');
      await expect.poll(() => rolecall.output().match(/denied a request login="bob".* path="\/admin\/x"/g)?.length).toBe(2);

      await button(page, 'Sign out').click();
      await signIn(page, 'rita');
      await page.getByLabel('Code').fill(new TOTP({ secret: await page.locator('#key').innerText() }).generate());
      await page.keyboard.press('Enter');
      await link(page, 'Continue').click();
      await expect(page).toHaveURL(`${wiki}/admin/x`);
      expect((await seenBy(page)).headers['x-rolecall-user']).toBe('rita');
    });

    test('a shared session cookie is kept from the application', async ({ page, scratch }) => {
      const { wiki, seen } = await start(scratch, 'wiki.example.test', 'rolecall.cookie.domain=example.test');
      await page.goto(`${wiki}/profile`);
      await signIn(page, 'bob');
      await expect(page).toHaveURL(`${wiki}/profile`);
      expect((await seenBy(page)).headers.cookie ?? '').toBe('');
      await page.reload();
      expect((await seenBy(page)).headers.cookie).toMatch(/^theme=dark;?$/);

      const { value } = (await page.context().cookies(wiki)).find((cookie) => cookie.name === 'rolecall_session')!;
      const theirs = { 'x-api-token': 'of the application', authorization: 'Bearer theirs' };
      const { headers } = await seen('GET', '/', { cookie: `rolecall_session=decoy; a=1; rolecall_session=${value}`, ...theirs });
      expect(headers).toMatchObject({ 'x-rolecall-user': 'bob', ...theirs });
      expect(JSON.stringify(headers)).not.toContain(value);
    });

    test('git, and a page of another origin, get in with a token', async ({ page, scratch }) => {
      const { rolecall, wiki, application } = await start(scratch);
      const [token, weak] = [await rolecall.cli('token', 'create', 'cleo'), await rolecall.cli('token', 'create', 'bob')];
      const [cwd, { host }] = [scratch.folder(), new URL(wiki)];
      const settings = [`http.curloptResolve=${host}:127.0.0.1`, 'http.proxy=', 'user.name=Test', 'user.email=test@example.test'];
      const env = { PATH: process.env.PATH, HOME: cwd, GIT_TERMINAL_PROMPT: '0' };
      const git = (...args: string[]) => promisify(execFile)('git', [...settings.flatMap((setting) => ['-c', setting]), ...args], { cwd, env });
      const remote = (secret: string): string => `http://anyone:${secret}@${host}/notes.git`;
      await git('init', '--initial-branch=main');
      await git('commit', '--allow-empty', '--message=First');
      await expect(git('push', remote('wrong'), 'main')).rejects.toThrow('Authentication failed');
      await expect(git('push', remote(weak), 'main')).rejects.toThrow('403');
      await git('push', remote(token), 'main');
      await git('clone', remote(token), 'copy');
      expect((await git('-C', 'copy', 'log', '--format=%s')).stdout).toBe('First\n');

      await page.goto(`http://127.0.0.1:${application}/`);
      const put = ([url, secret]: string[]) => fetch(url, { method: 'PUT', headers: { authorization: `Bearer ${secret}` } }).then((answer) => answer.text());
      const answer = await page.evaluate(put, [`${wiki}/api/page`, token]);
      expect(JSON.parse(answer)).toMatchObject({ method: 'PUT', headers: { 'x-rolecall-user': 'cleo' } });
      expect(answer).not.toContain(token);
    });

    test('no header or odd path of a client gets it more', async ({ scratch }) => {
      const { rolecall, send, seen } = await start(scratch);
      await rolecall.cli('user', 'revoke', 'dev', 'viewer');
      await rolecall.cli('user', 'grant', 'dev', 'node_read');
      const asDev = { 'x-api-token': await rolecall.cli('token', 'create', 'dev') };
      const claims = { 'x-rolecall-user': 'ada', 'x-rolecall-roles': 'administrator', 'x-rolecall-tenants': 'theirs' };
      expect((await seen('GET', '/static/a.css', claims)).headers).toMatchObject({ 'x-rolecall-user': '-', 'x-rolecall-roles': '-', 'x-rolecall-tenants': '-' });
      const { headers } = await seen('GET', '/page', { ...asDev, ...claims });
      expect([headers['x-rolecall-user'], headers['x-rolecall-roles'], headers['x-api-token']]).toEqual(['dev', '-', undefined]);
      for (const alike of ['X_Rolecall_User', 'X-Rolecall_User', 'X.Rolecall.User']) {
        expect((await send('GET', '/page', { ...asDev, [alike]: 'forged' })).body, alike).not.toContain('forged');
      }

      const elsewhere = { 'x-forwarded-uri': '/', 'x-forwarded-method': 'GET', 'x-original-url': 'http://wiki.elsewhere.test/' };
      for (const forged of [{}, elsewhere]) {
        for (const path of ['/admin', '/x/../admin', '//admin', '/%61dmin/', '/x/%2e%2e/admin']) {
          expect((await send('GET', path, { ...asDev, ...forged })).status, path).toBe(403);
        }
        expect((await send('POST', '/page', { ...asDev, ...forged })).status).toBe(403);
      }
      // Traefik resolves the dots itself, for the gate and the application alike.
      expect((await send('GET', '/admin/../x', asDev)).body).not.toContain('"url":"/admin');
      for (const path of ['/page', '/static/../page', '/static/..%2fpage', '/static/x?/../../page', '/page#/../static/x']) {
        expect((await send('GET', path)).body, path).not.toContain('"headers"');
      }
      expect((await send('OPTIONS', '/admin', { origin: 'https://other.test' })).headers['www-authenticate']).toContain('Basic realm=');
      await rolecall.cli('user', 'disable', 'dev');
      expect((await send('GET', '/page', asDev)).status).toBe(401);
    });
  });
}
