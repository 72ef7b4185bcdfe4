// The settings that standard bindings have as attributes, and a custom binding has on its elements.
import type { BindingLimits, TransferMode } from '../../../src/channel/settings.js';
import type { BindingPlan } from '../../bindings/plan.js';
import type { Finding } from '../findings.js';
import { uncapitalize, type SettingsReader } from '../reader.js';

/** What a `<binding>` comes to. */
export interface BindingElement {
  /** Absent if we have nothing like it. */
  readonly plan: BindingPlan | undefined;
  /** HTTP gives way to WebSocket for a contract with a session or callbacks. */
  readonly upgradesWhenDuplex?: boolean;
  /** It is REST. Of the plan, only what concerns HTTP counts. */
  readonly isWeb?: boolean;
  /** The scheme of the base address that a relative address belongs to. */
  readonly scheme: string;
  readonly proxy?: string;
}

/** A `<binding>` that has been read. */
export interface ConfiguredBinding extends BindingElement {
  readonly findings: readonly Finding[];
}

/** .NET cannot hold more in one buffer, whatever the quota says. */
const MAX_BUFFER_BYTES = 2 ** 31 - 1;

/** The four timeouts. */
export function readTimeouts(binding: SettingsReader): Partial<BindingLimits> {
  return {
    openTimeoutMs: binding.duration('openTimeout'),
    sendTimeoutMs: binding.duration('sendTimeout'),
    receiveTimeoutMs: binding.duration('receiveTimeout'),
    closeTimeoutMs: binding.duration('closeTimeout'),
  };
}

/** The transfer mode and the size limits. */
export function readTransfer(transport: SettingsReader): Partial<BindingLimits> & { transferMode: TransferMode } {
  const modes = ['Buffered', 'Streamed', 'StreamedRequest', 'StreamedResponse'] as const;
  const transferMode = uncapitalize(transport.choice('transferMode', modes) ?? 'Buffered');
  const size = transport.count('maxReceivedMessageSize');
  transport.accept({
    maxBufferSize: ['65536', String(size)],
    maxBufferPoolSize: '524288',
    hostNameComparisonMode: ['StrongWildcard', 'WeakWildcard'],
    manualAddressing: 'false',
  });
  return {
    transferMode,
    maxMessageBytes: size && Math.min(size, MAX_BUFFER_BYTES),
    maxStreamBytes: transferMode === 'buffered' ? undefined : size,
  };
}

/** Of the reader's quotas we have the depth. The size of a message bounds the others. */
export function readQuotas(owner: SettingsReader, maxMessageBytes = 65_536): Partial<BindingLimits> {
  const quotas = owner.child('readerQuotas');
  const read = (name: string): number | undefined => {
    // Zero stands for the default.
    if (quotas.text(name) === '0') return undefined;
    return quotas.count(name);
  };
  const lower = ['maxStringContentLength', 'maxArrayLength'].filter(
    (name) => (read(name) ?? Infinity) < maxMessageBytes,
  );
  if (lower.length > 0) {
    quotas.report('ignored', `<readerQuotas> ${lower.join(' and ')}: only maxReceivedMessageSize limits these.`);
  }
  quotas.skip('maxBytesPerRead', 'maxNameTableCharCount');
  return { maxDepth: read('maxDepth') };
}

/** Cookies and the proxy. */
export function readHttpSettings(transport: SettingsReader): { allowCookies?: boolean; proxy?: string } {
  const proxy = transport.text('proxyAddress');
  transport.accept({ useDefaultWebProxy: ['true', 'false'], bypassProxyOnLocal: proxy ? 'false' : ['true', 'false'] });
  return { allowCookies: transport.flag('allowCookies'), proxy };
}

/** When HTTP gives way to WebSocket. */
export function readWebSocketUsage(
  owner: SettingsReader,
  usual: 'Never' | 'WhenDuplex',
): Pick<BindingPlan, 'transport' | 'webSocket'> & { upgradesWhenDuplex: boolean } {
  const settings = owner.child('webSocketSettings');
  const usage = settings.choice('transportUsage', ['WhenDuplex', 'Always', 'Never']) ?? usual;
  settings.accept({ disablePayloadMasking: 'false' });
  const subProtocol = settings.text('subProtocol');
  const options = {
    subProtocol: subProtocol === 'soap' ? undefined : subProtocol,
    createNotificationOnConnection: settings.flag('createNotificationOnConnection') || undefined,
  };
  return {
    transport: usage === 'Always' ? 'websocket' : 'http',
    upgradesWhenDuplex: usage === 'WhenDuplex',
    webSocket: options,
  };
}

/** What net.tcp's transport has at .NET's defaults. Hosts in one process always share a port. */
export const TCP_DEFAULTS = { portSharingEnabled: 'false', listenBacklog: ['0', '10'], maxConnections: ['0', '10'] };
