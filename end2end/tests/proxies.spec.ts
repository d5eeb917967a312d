import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { raw, serve } from '../support/http';
import { documented, freePort, isListening, type Scratch } from '../support/processes';
import { expect, Rolecall, signIn, test } from '../support/rolecall';

type Proxy = (scratch: Scratch, port: number, upstreams: Record<string, string>) => Promise<unknown>;

const proxies: Record<string, Proxy> = {
  nginx(scratch, port, upstreams) {
    const folder = scratch.folder();
    const servers = documented('gate.md', 'nginx', { ...upstreams, '443 ssl': `127.0.0.1:${port}`, 'example.com': 'example.test' });
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`).join('\n');
    const main = 'daemon off; master_process off; pid nginx.pid; events {}';
    writeFileSync(join(folder, 'nginx.conf'), `${main} http { access_log off; ${temporary} ${servers} }`);
    return scratch.start('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], () => isListening(port));
  },
  caddy(scratch, port, upstreams) {
    const folder = scratch.folder();
    const sites = documented('gate.md', 'caddyfile', { ...upstreams, 'https://': 'http://', 'example.com': `example.test:${port}` });
    writeFileSync(join(folder, 'Caddyfile'), `{\n\tadmin off\n\tauto_https off\n\tdefault_bind 127.0.0.1\n}\n${sites}`);
    const home = { XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder };
    return scratch.start('caddy', ['run', '--config', join(folder, 'Caddyfile')], () => isListening(port), home);
  },
};

for (const [name, startProxy] of Object.entries(proxies)) {
  test(`the documented ${name} configuration guards an application`, async ({ page, scratch }) => {
    const port = await freePort();
    const application = await serve(scratch, ({ method, url, headers }, response) => {
      response.end(JSON.stringify([method, url, headers['x-rolecall-user'], headers['x-rolecall-roles'] ?? '']));
    });
    const hosts = { 'https://auth.example.com': `http://auth.example.test:${port}`, 'example.com': 'example.test' };
    const rolecall = await Rolecall.start(scratch, { properties: documented('gate.md', 'properties', hosts) });
    await startProxy(scratch, port, { '127.0.0.1:8080': new URL(rolecall.url).host, '127.0.0.1:3000': `127.0.0.1:${application}` });

    const wiki = `http://wiki.example.test:${port}`;
    await page.goto(`${wiki}/pages/a%20b?x=1&y=2`);
    await expect(page).toHaveURL(/^http:\/\/auth\.example\.test/);
    await signIn(page, 'bob');
    await expect(page).toHaveURL(`${wiki}/pages/a%20b?x=1&y=2`);
    await expect(page.locator('body')).toContainText('["GET","/pages/a%20b?x=1&y=2","bob","inventory"]');
    expect((await page.goto(`${wiki}/admin`))?.status()).toBe(403);

    const host = `wiki.example.test:${port}`;
    const asBob = { host, 'x-api-token': await rolecall.cli('token', 'create', 'bob') };
    const forged = { 'x-forwarded-uri': '/', 'x-forwarded-method': 'GET', 'x-rolecall-user': 'ada', 'x-rolecall-roles': 'administrator' };
    for (const path of ['/x/../admin', '//admin', '/%61dmin/', '/x/%2e%2e/admin', '/admin/../x']) {
      expect((await raw(port, 'GET', path, { ...asBob, ...forged })).status, path).toBe(403);
    }
    expect((await raw(port, 'POST', '/page', { ...asBob, ...forged })).status).toBe(403);
    expect((await raw(port, 'GET', '/page', { host, ...forged })).status).toBe(401);
    await rolecall.cli('user', 'revoke', 'bob', 'inventory');
    expect((await raw(port, 'GET', '/page', asBob)).status).toBe(403);
    await rolecall.cli('user', 'grant', 'bob', 'node_all');
    expect((await raw(port, 'POST', '/page', { ...asBob, ...forged })).body).toBe('["POST","/page","bob",""]');

    await rolecall.cli('user', 'disable', 'bob');
    await page.goto(wiki);
    await expect(page.getByLabel('Password')).toBeVisible();
  });
}
