// Programs are written against these names, so one is added on purpose and never taken away.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { entryPoints, root } from '../../scripts/entry-points.js';

const EXPORTS = {
  '': `ChannelFactory ClrException ExceptionDetail FaultError InstanceProvider RequestChannel ServiceHost ServiceModelError
    bodyMember clientChannel customBinding dataContract enumContract fault getBody getHeaders header headerArray isFault member messageContract
    operation param perCall perSession secretsEqual serializableContract serviceContract t toMessage typed withOptions withTextOptions xml`,
  '/http': 'basicHttpBinding httpMiddleware httpTransport wsHttpBinding',
  '/tcp': 'netTcpBinding tcpTransport',
  '/websocket': 'CONNECTION_OPENED_ACTION webSocketBinding webSocketTransport',
  '/memory': 'memoryBinding memoryTransport',
  '/interceptors': 'isSafeToResend logCalls retry',
  '/opentelemetry': 'traceCalls',
  '/wsdl': 'importProto importWsdl',
  '/config': 'loadConfig parseConfig',
  '/protobuf': 'protoBehavior protoFile',
  '/farm': 'balancedFactory joinFarm runWorkers',
  '/durable': 'durable memoryStore redisStore withContext',
  '/routing': 'Router routesFromConfig routingService',
  '/discovery': `DiscoveryClient DiscoveryProxy discoverFactory discoveryProxyService listenForAnnouncements
    makeDiscoverable managedDiscovery udpDiscovery`,
  '/rest': 'openApi statusOf webFault webHttpBinding',
  '/json': 'argumentsFromJson argumentsToJson fromJson resultFromJson resultToJson toJson',
  '/testing': 'callsOf mockChannel',
  '/extensibility': 'OwnRequests Relay createMessage envelopeFromXml envelopeToXml headerOf messageLayer withHeader',
};

test('the built package exports these names and no others', () => {
  const specifiers = JSON.stringify([...new Set(entryPoints.map(({ specifier }) => specifier))]);
  const program = `console.log(JSON.stringify(${specifiers}.map((each) => [each, Object.keys(require(each))])))`;
  const built = JSON.parse(execFileSync(process.execPath, ['-e', program], { cwd: root }));
  const listed = Object.entries(EXPORTS).map(([path, names]) => [`channel-factory${path}`, names.split(/\s+/)]);
  const withoutMarker = built.map(([specifier, names]) => [specifier, names.filter((name) => name !== '__esModule')]);
  expect(Object.fromEntries(withoutMarker)).toEqual(Object.fromEntries(listed));
});
