// A few recordings, at our host and at our client. test/interop/message-security replays all of them.
import { join } from 'node:path';
import { testAccepted, testRefused } from './replay/suite.js';

const folder = join(import.meta.dirname, '../captures/recordings/ws');

testAccepted(folder, [
  'message/wshttp-ntlm',
  'message/nettcp-username',
  'message/wshttp-username-direct-nocontext',
  'message/basichttp-certificate',
  'mixed/nettcp-certificate',
]);
testRefused(folder, ['refused/wshttp-service-certificate']);
