// The assertions of WCF's context bindings, which tell a client to send back the context that it is given.
import type { Binding } from '../../channel/binding.js';
import { assertion, type AssertionContent, type Vocabulary } from '../../message/policy-assertions.js';
import { importedPorts } from '../imported-ports.js';

const HEADER: Vocabulary = { prefix: 'wsc', namespaces: ['http://schemas.microsoft.com/ws/2006/05/context'] };
const COOKIE: Vocabulary = { prefix: 'soaphttp', namespaces: ['http://schemas.xmlsoap.org/soap/http'] };

/** A cookie where the binding is like BasicHttpContextBinding, and otherwise a header. */
function usualExchangeOf({ transport, encoding }: Binding): Binding['contextExchange'] {
  return transport.name === 'http' && encoding.version.addressing === 'none' ? 'httpCookie' : 'soapHeader';
}

/**
 * What a binding asks for, or else what a service with durable instances offers. That is optional, so that a tool
 * which does not know the assertion keeps the endpoint. .NET's importer heeds it all the same.
 */
export function contextAssertionOf(binding: Binding, serviceExchangesContext: boolean): AssertionContent {
  const exchange = binding.contextExchange ?? (serviceExchangesContext && usualExchangeOf(binding));
  const attributes = { 'wsp:Optional': !binding.contextExchange || undefined };
  if (exchange === 'httpCookie') return assertion(COOKIE, 'HttpUseCookie', attributes);
  const ProtectionLevel = importedPorts.get(binding)?.contextProtectionLevel ?? 'Sign';
  return exchange && assertion(HEADER, 'IncludeContext', { ProtectionLevel, ...attributes });
}
