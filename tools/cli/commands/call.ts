import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { withOptions } from '../../../src/calls/proxy.js';
import type { EndpointIdentity } from '../../../src/channel/security-settings.js';
import { RequestChannel } from '../../../src/client/request-channel.js';
import { isBytes } from '../../../src/contract/built-ins.js';
import type { Attachment } from '../../../src/contract/message.js';
import type { ServiceContract } from '../../../src/contract/service-contract.js';
import { ServiceModelError } from '../../../src/errors.js';
import { isFault } from '../../../src/message/fault-error.js';
import { printable } from '../../../src/reporting/printable.js';
import { createDecoder, detectCharset, parseXmlDocument, printXml } from '../../../src/xml/index.js';
import { parseJson } from '../../files/json.js';
import { sampleResult } from '../../../src/metadata/samples/index.js';
import { createFactory, findService, UNKNOWN_SERVICE, type ClientFlags, type Service } from '../client.js';
import { readTextArgument } from '../input.js';
import { addBindingOptions, parseAddress } from '../options/binding.js';
import { addCredentialOptions, addMessageOptions } from '../options/credentials.js';
import { repeated } from '../options/parsers.js';
import { addSourceOptions } from '../options/sources.js';
import { notice, print, tell, usageError, withProgress } from '../output.js';
import { bindArguments, byName, findOperations, type Target } from '../values/arguments.js';
import { addAttachment, saveAttachments } from '../values/attachments.js';
import { replaceStream, toJson } from '../values/to-json.js';

interface CallFlags extends ClientFlags {
  readonly action?: string;
  readonly body?: string;
  readonly oneWay?: boolean;
  readonly header?: readonly string[];
  readonly out?: string;
  readonly attach?: readonly Attachment[];
  readonly saveAttachments?: string;
}

type Method = (...args: unknown[]) => Promise<unknown>;

const EXAMPLES = `
Examples:
  channel-factory call https://example.com/Shop.svc GetOrder '{"id": 7}'
  channel-factory call https://example.com/Shop.svc PlaceOrder @order.json --wsdl Shop.wsdl
  channel-factory call net.tcp://localhost:1700/pow pow '{"x": 2, "y": 3}' --contract pow.js --security none
  channel-factory call net.tcp://shop.example.com/Shop GetOrder '{"id": 7}' --wsdl Shop.wsdl --user 'CORP\\ada'
  channel-factory call http://localhost:8000/pow --action powaction --body '<POW xmlns="http://my"><x>2</x><y>3</y></POW>'`;

/** `call ADDRESS OPERATION [JSON]`, and `call ADDRESS --action ACTION --body XML` */
export function define(command: Command): void {
  command
    .description(
      "Call an operation and print its result as JSON. With neither --wsdl nor --contract, the service's own metadata is used.",
    )
    .usage(
      '<address> <operation> [json] [options]\n       channel-factory call <address> --action <action> --body <xml> [options]',
    )
    .argument('<address>', "the endpoint's address")
    .argument('[operation]', 'its name, or Contract.Operation')
    .argument('[json]', 'the arguments by name: JSON, @FILE, or - for stdin')
    .option('--wsdl <source>', 'a WSDL file or URL, or a MEX address')
    .addOption(new Option('--contract <module>', 'a module that exports the contract').conflicts('wsdl'))
    .option('--config <file>', 'take the binding from the <client> section of a config file')
    .option('--endpoint <name>', 'the endpoint to take the binding from (default: the one at the address)')
    .addOption(
      new Option('--action <action>', 'call with no contract, and print the reply as XML').conflicts('contract'),
    )
    .option('--body <xml>', 'the body of that call: XML, @FILE, or - for stdin')
    .option('--one-way', 'that call has no reply')
    .option('--header <xml>', 'a SOAP header to add (repeatable)', repeated)
    .option('--attach <file>', 'a MIME attachment to add: FILE[;type=TYPE][;id=ID] (repeatable)', addAttachment)
    .option('--save-attachments <folder>', "write the reply's attachments to a folder")
    .option('-o, --out <file>', 'write the stream or bytes of the result to a file')
    .option('--lenient', 'repair a reply that breaks its contract, and say what was repaired')
    .option('--via <address>', 'connect here, as through a port forward')
    .option('--identity <kind:name>', 'who the service must be: dns:NAME, spn:NAME or upn:NAME', parseIdentity);
  addSourceOptions(addMessageOptions(addCredentialOptions(addBindingOptions(command)), 'client'))
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(text: string, name: string | undefined, json: string | undefined, flags: CallFlags): Promise<void> {
  const address = parseAddress(text);
  if (flags.action !== undefined) {
    if (name !== undefined) throw usageError('Give an OPERATION or --action, not both.');
    return callByAction(address, flags.action, flags);
  }
  if (flags.body !== undefined || flags.oneWay) throw usageError('--body and --one-way need --action.');
  if (name === undefined)
    throw usageError('Name the operation, or give --action and --body. "describe" lists the operations.');

  const { content, source } = await readTextArgument(json ?? '{}', 'JSON');
  const node = parseJson(content, source);
  const service = await findService(address, flags);
  const target = bindArguments(findOperations(service.contracts, name), node, source);
  print(toJson(await invoke(address, target, target.args, service, flags)));
}

async function callByAction(address: URL, action: string, flags: CallFlags): Promise<void> {
  const { content } = await readTextArgument(flags.body ?? '', '--body');
  const xml = typeof content === 'string' ? content : createDecoder(detectCharset(content))(content, true);
  const body = xml.replace(/^\s*<\?xml\s[^>]*>/, '').trim();
  if (/^<([\w.-]+:)?Envelope\s/.test(body))
    throw usageError('--body takes what stands inside the SOAP Body, not the Envelope.');
  const service = flags.wsdl ? await findService(address, flags) : UNKNOWN_SERVICE;
  const operation = RequestChannel.description.operations.find(
    ({ key }) => key === (flags.oneWay ? 'send' : 'request'),
  )!;
  const reply = await invoke(address, { contract: RequestChannel, operation }, [{ action, body }], service, flags);
  if (!flags.oneWay) print(indented((reply as { body: string }).body));
}

async function invoke(
  address: URL,
  { contract, operation }: Target,
  args: unknown[],
  service: Service,
  flags: CallFlags,
): Promise<unknown> {
  const factory = await createFactory(contract, address, service, flags);
  try {
    const headers = flags.header?.map((xml) => ({ xml }));
    let received: readonly Attachment[] = [];
    const channel = withOptions(factory.createChannel(callbacksOf(contract) as never), {
      headers,
      attachments: flags.attach,
      onReplyAttachments: (attachments) => (received = attachments),
    }) as unknown as Record<string, Method>;
    const method = channel[operation.key]!;
    return await withProgress(async (step) => {
      step(`Calling ${address.href}`);
      const result = await (operation.isOverload ? (method as unknown as typeof channel)[operation.name]! : method)(
        ...args,
      );
      saveAttachments(received, flags.saveAttachments, result);
      return flags.out === undefined ? replaceStream(result) : save(result, flags.out, step);
    });
  } catch (error) {
    if (!isFault(error)) throw error;
    const detail = error.type ? `${error.type.name} ${toJson(error.detail)}` : indented(error.detailXml ?? '');
    const codes = error.codes.map(({ name }) => name).join('/');
    throw new ServiceModelError(
      'FAULT',
      `The service answered with a fault (${printable(codes)}): ${error.reason}\n${detail}`.trimEnd(),
      { cause: error },
    );
  } finally {
    await factory.close();
  }
}

/** Callbacks that come while the call runs are shown, and answered with samples. */
function callbacksOf({ description }: ServiceContract): { callbacks?: object } {
  const callbacks: Record<string, object> = {};
  for (const operation of description.callbacks) {
    const { key, name, isOverload } = operation;
    const handler = (...args: unknown[]): unknown => {
      tell(`callback: ${name} ${toJson(byName(operation, args), 0)}`);
      return sampleResult(operation);
    };
    callbacks[key] = isOverload ? { ...callbacks[key], [name]: handler } : handler;
  }
  return description.callbacks.length > 0 ? { callbacks } : {};
}

async function save(result: unknown, path: string, step: (text: string) => void): Promise<unknown> {
  const write = async (pieces: AsyncIterable<Uint8Array> | Uint8Array[]): Promise<unknown> => {
    step(`Writing ${path}`);
    await pipeline(pieces, createWriteStream(path));
    return { $file: path };
  };
  const saved = isBytes(result) ? await write([result]) : await replaceStream(result, write);
  if (saved === result) notice(`The result has no stream or bytes, so ${path} was not written.`);
  return saved;
}

/** A body may have several elements or none, and is then shown as it came. */
function indented(xml: string): string {
  try {
    return printXml(parseXmlDocument(xml));
  } catch {
    return xml;
  }
}

function parseIdentity(text: string): EndpointIdentity {
  const [, kind, name] = /^(dns|spn|upn)[:=](.+)$/i.exec(text) ?? [];
  if (kind && name) return { [kind.toLowerCase()]: name };
  throw new InvalidArgumentError('It must be dns:NAME, spn:NAME or upn:NAME.');
}
