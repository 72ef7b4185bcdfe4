// channel-factory: SOAP 1.2 with WS-Addressing as text over HTTP, without security.
import { wsHttpBinding } from '../../dist/http.js';
import { contender } from '../lib/channel-factory.mjs';

export const { serve, connect } = contender('http', wsHttpBinding({ security: 'none' }));
