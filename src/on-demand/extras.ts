// The code that a page downloads only when it needs it. A program picks these by an option or by a descriptor's kind,
// so a bundler cannot tell that they are unused. They are one download, because each import() makes esbuild cut the
// code that every page needs into more pieces, which compress worse.
export { ConnectionPort } from '../channel/stack/connection-port.js';
export { BottomGuard, TopGuard } from '../channel/stack/guards.js';
export { clientHooks, hostHooks } from '../channel/stack/protocol-hooks.js';
export { fits, selectOverload } from '../contract/overloads.js';
export * from '../encodings/mime/index.js';
export { mtomEncoding } from '../encodings/mtom/encoding.js';
export { protobufEncoding } from '../encodings/protobuf/encoding.js';
export { readStreamed } from '../encodings/streams/incoming.js';
export { writeEnvelope } from '../encodings/streams/outgoing.js';
export { utf8Input } from '../encodings/streams/utf8-input.js';
export { userNameClient, userNameHooks } from '../protocols/ws-security/user-name-client.js';
export { readAnyXml, readRestAsXml, readStartTag, writeAnyXml } from '../serialization/any-xml.js';
export { readDataSet, writeDataSet } from '../serialization/data-set/index.js';
export { repairs } from '../serialization/lenient/index.js';
export { Renaming } from '../serialization/renaming.js';
export { encodedBody } from '../serialization/schema/encoded-body.js';
export { unrolledLoop } from '../serialization/unrolled.js';
export { textStreamContent } from '../xml/text/stream-content.js';
