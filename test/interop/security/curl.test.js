// curl logs on at our host.
import { expect, test } from 'vitest';
import { envelope } from '../../http/support.js';
import { hostFor } from '../../security/support/clients.js';
import { mode } from '../../security/support/probe.js';
import { runProcess } from '../support/process.js';

test.each([
  ['digest', '--digest', 'alice', 'a password', 'digest alice'],
  ['digest', '--digest', 'SALES\\jürgen', 'pa£word', 'digest SALES\\jürgen'],
  ['digest', '--anyauth', 'alice', 'a password', 'digest alice'],
])('%s: %s as %s', async (credential, flag, user, password, caller) => {
  const secured = mode('basicHttp', 'transportCredentialOnly', credential);
  const { address } = await hostFor(secured, { passwordOf: () => password });
  const curl = (secret) =>
    runProcess('curl', [
      ...['--silent', '--noproxy', '*', '--write-out', ' %{http_code}', flag, '--user', `${user}:${secret}`],
      ...['-H', 'Content-Type: text/xml', '-H', 'SOAPAction: urn:security/Probe/WhoAmI'],
      ...['--data', envelope('<WhoAmI xmlns="urn:security"/>'), `${address}?a=b,c`],
    ]);
  expect(await curl(password)).toContain(`>${caller}<`);
  expect(await curl('wrong')).toBe(' 401');
});
