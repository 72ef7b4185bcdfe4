import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { operation, param, serviceContract, t } from 'channel-factory';
import { serve } from '../support/hosting.js';
import { run } from './support.js';

test('call sends files as attachments, and saves those of the reply inside the folder', async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'attachments-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const name of ['a.png', 'b.txt']) writeFileSync(join(cwd, name), name);
  const params = [param('photo', t.bytes, { mimeType: 'image/*' })];
  const contract = serviceContract({
    name: 'I',
    operations: { Put: operation({ style: 'rpc', params, returns: t.string }) },
  });
  function Put(photo, { attachments, replyAttachments }) {
    replyAttachments.push({ bytes: photo, headers: { 'content-disposition': 'attachment; filename="../c.png"' } });
    return attachments.map(({ bytes, contentType }) => `${Buffer.from(bytes)} ${contentType}`).join();
  }
  const { address } = await serve(contract, { Put }, { transport: 'http', metadata: true });
  const call = ['call', address, 'Put', '{"photo": {"$file": "a.png"}}'];

  const plain = await run(call, { cwd });
  expect(plain).toMatchObject({
    stdout: '"a.png application/octet-stream"\n',
    stderr: expect.stringContaining('--save-attachments'),
  });
  const flags = ['--attach', 'a.png;type=image/png', '--attach', 'b.txt', '--save-attachments', 'out'];
  expect((await run([...call, ...flags], { cwd })).stdout).toBe('"a.png image/png,b.txt application/octet-stream"\n');
  expect(readdirSync(join(cwd, 'out'))).toEqual(['1-.._c.png']);
  expect(readFileSync(join(cwd, 'out/1-.._c.png'), 'utf8')).toBe('a.png');
});
