import { exportJWK, generateKeyPair, type JWTPayload, SignJWT } from 'jose';
import { serve } from './http';
import type { Scratch } from './processes';

/** An OIDC provider that issues whatever ID token a test asks for. */
export class ScriptedProvider {
  issuer = '';
  /** Turns the claims of a good token into the token to issue. */
  issue: (claims: JWTPayload) => Promise<string | undefined> = (claims) => this.sign(claims);
  userInfo: object = { sub: 'subject' };
  private key = { id: 0, pair: generateKeyPair('RS256') };
  private nonce = '';

  static async start(scratch: Scratch): Promise<ScriptedProvider> {
    const provider = new ScriptedProvider();
    const port = await serve(scratch, (request, response) => {
      const url = new URL(request.url!, provider.issuer);
      if (url.pathname.endsWith('/auth')) {
        provider.nonce = url.searchParams.get('nonce')!;
        const location = `${url.searchParams.get('redirect_uri')}?code=code&state=${url.searchParams.get('state')}`;
        response.writeHead(302, { location }).end();
      } else {
        void provider.answer(url.pathname).then((body) => response.setHeader('content-type', 'application/json').end(JSON.stringify(body)));
      }
    });
    provider.issuer = `http://127.0.0.1:${port}/realm`;
    return provider;
  }

  /** Rudder's keys alone: explicit endpoints, and no issuer. Each line of `more` follows the registration's prefix. */
  properties(more: string[] = []): string {
    const endpoints = ['auth', 'token', 'userInfo', 'jwkSet'].map((name) => `uri.${name}=${this.issuer}/${name}`);
    const keys = ['client.id=rolecall', 'client.secret=secret', 'userNameAttributeName=login', ...endpoints, ...more];
    const general = ['rudder.auth.provider=oidc,file', 'rudder.auth.oauth2.provider.registrations=own'];
    return [...general, ...keys.map((key) => `rudder.auth.oauth2.provider.own.${key}`)].join('\n');
  }

  /** Signs with the provider's key. */
  async sign(claims: JWTPayload): Promise<string> {
    return new SignJWT(claims).setProtectedHeader({ alg: 'RS256', kid: String(this.key.id) }).sign((await this.key.pair).privateKey);
  }

  /** Replaces the key, and returns a provider that still signs with the old one. */
  rotate(): ScriptedProvider {
    const old = new ScriptedProvider();
    [old.key, this.key] = [this.key, { id: this.key.id + 1, pair: generateKeyPair('RS256') }];
    return old;
  }

  private async answer(path: string): Promise<object> {
    if (path.endsWith('/jwkSet')) return { keys: [{ ...(await exportJWK((await this.key.pair).publicKey)), kid: String(this.key.id) }] };
    if (path.endsWith('/userInfo')) return this.userInfo;
    const now = Math.floor(Date.now() / 1000);
    const claims = { iss: this.issuer, aud: 'rolecall', sub: 'subject', iat: now, exp: now + 300, nonce: this.nonce, login: 'olga' };
    return { access_token: 'access', token_type: 'Bearer', id_token: await this.issue(claims) };
  }
}
