// channel-factory: .NET Framework's default WSHttpBinding. NTLM logs on once, and each message is signed and encrypted.
import { wsHttpBinding } from '../../dist/http.js';
import { contender } from '../lib/channel-factory.mjs';

const credentials = { userName: 'bench', password: 'a throw-away password' };

export const { serve, connect } = contender('http', wsHttpBinding({ security: 'message' }), 'createChannel', {
  host: { passwordOf: () => credentials.password },
  factory: { credentials },
});
