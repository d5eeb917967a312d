import { text } from 'node:stream/consumers';
import { exportJWK, generateKeyPair } from 'jose';
import Provider, { type ClientMetadata } from 'oidc-provider';
import { serve } from './http';
import { freePort, type Scratch } from './processes';

/** Runs npm's oidc-provider with a sign-in form that takes any name, and returns its issuer. */
export async function startOidcProvider(scratch: Scratch, rolecall: string, groups: Record<string, string[]>): Promise<string> {
  const port = await freePort();
  const issuer = `http://127.0.0.1:${port}`;
  const client = (id: string, registration: string, method: 'client_secret_basic' | 'client_secret_post'): ClientMetadata => ({
    client_id: id,
    client_secret: 'client-secret',
    token_endpoint_auth_method: method,
    redirect_uris: [`${rolecall}/login/oauth2/code/${registration}`],
    post_logout_redirect_uris: [`${rolecall}/login`],
  });
  const { privateKey } = await generateKeyPair('RS256', { extractable: true });
  const provider = new Provider(issuer, {
    clients: [client('rolecall', 'corp', 'client_secret_basic'), client('rolecall-post', 'forge', 'client_secret_post')],
    jwks: { keys: [await exportJWK(privateKey)] },
    cookies: { keys: ['for tests only'] },
    pkce: { required: () => true },
    ttl: { Interaction: 600, Session: 600, Grant: 600, AccessToken: 600, IdToken: 600 },
    claims: { openid: ['sub'], profile: ['preferred_username', 'name'], groups: ['groups'] },
    findAccount: (_, name) => ({
      accountId: name,
      claims: () => ({ sub: name, preferred_username: name, name: name.toUpperCase(), groups: groups[name] }),
    }),
    features: {
      devInteractions: { enabled: false },
      rpInitiatedLogout: {
        logoutSource: (context, form) => void (context.body = `${form}<button form="op.logoutForm" name="logout" value="yes">Leave</button>`),
      },
    },
  });

  const protocol = provider.callback();
  await serve(
    scratch,
    (request, response) => {
      const finish = async (): Promise<void> => {
        const accountId = new URLSearchParams(await text(request)).get('name')!;
        const { params } = await provider.interactionDetails(request, response);
        const grant = new provider.Grant({ accountId, clientId: params.client_id as string });
        grant.addOIDCScope(params.scope as string);
        await provider.interactionFinished(request, response, { login: { accountId }, consent: { grantId: await grant.save() } });
      };
      if (!request.url?.startsWith('/interaction/')) void protocol(request, response);
      else if (request.method === 'POST') void finish();
      else response.setHeader('content-type', 'text/html').end('<form method="post"><input name="name" aria-label="Name"></form>');
    },
    port,
  );
  return issuer;
}
