// A layer that encrypts each whole message with a shared key. It shows the shape of a layer, and is no WS-Security.
import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { FaultError } from 'channel-factory';
import { envelopeFromXml, envelopeToXml, messageLayer } from 'channel-factory/extensibility';

const [START, END] = ['<Sealed xmlns="urn:example:sealed">', '</Sealed>'];

export function sealed(key) {
  return messageLayer({
    name: 'sealed',

    checkBinding({ transferMode }) {
      if (transferMode !== 'buffered') throw new Error('Only whole messages can be sealed. Leave out transferMode.');
    },

    sending(message, { binding }) {
      const nonce = randomBytes(12);
      const cipher = createCipheriv('aes-256-gcm', key, nonce);
      const secret = [cipher.update(envelopeToXml(message, binding.encoding.version)), cipher.final()];
      const xml = START + Buffer.concat([nonce, cipher.getAuthTag(), ...secret]).toString('base64') + END;
      return { ...message, headers: [], body: { kind: 'xml', xml, isFault: false } };
    },

    received(message, { binding }) {
      let xml;
      try {
        const body = message.readBodyXml();
        const bytes = Buffer.from(body.slice(body.indexOf('>') + 1, -END.length), 'base64');
        const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12)).setAuthTag(bytes.subarray(12, 28));
        xml = Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString();
      } catch {
        throw new FaultError('The message is not sealed with our key.');
      }
      return envelopeFromXml(xml, binding.encoding.version, { ...binding, action: message.action, http: message.http });
    },
  });
}
