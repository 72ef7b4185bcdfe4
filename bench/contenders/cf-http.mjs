// channel-factory: SOAP 1.1 as text over HTTP.
import { basicHttpBinding } from '../../dist/http.js';
import { contender } from '../lib/channel-factory.mjs';

export const { serve, connect } = contender('http', basicHttpBinding());
