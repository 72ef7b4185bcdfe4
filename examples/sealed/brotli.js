// An encoding: SOAP 1.2 envelopes, compressed with Brotli.
import { brotliCompressSync, brotliDecompressSync } from 'node:zlib';
import { envelopeFromXml, envelopeToXml } from 'channel-factory/extensibility';

const contentType = 'application/soap+xml+br';
const version = { envelope: 'soap12', addressing: 'addressing10' };

export const brotli = {
  name: 'brotli',
  version,
  contentType: () => contentType,
  accepts: (offered) => offered === contentType,
  createEncoder: ({ maxMessageBytes, maxDepth }) => ({
    encode: (message) => ({
      body: brotliCompressSync(envelopeToXml(message, version)),
      contentType,
      http: message.http,
    }),
    decode({ http }, bytes) {
      const xml = brotliDecompressSync(bytes, { maxOutputLength: maxMessageBytes }).toString();
      return envelopeFromXml(xml, version, { maxMessageBytes, maxDepth, http });
    },
  }),
};
