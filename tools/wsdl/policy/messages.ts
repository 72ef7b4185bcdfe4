import type { ImportedMessage } from '../../../src/channel/policy.js';
import type { ContractDescription } from '../../../src/contract/description.js';
import { groupBy } from '../../../src/group-by.js';
import { POLICY_EXTENSIONS } from '../../../src/metadata/wsdl/policy-extensions.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { soapElements, WSDL_NAMESPACE } from '../document.js';
import { Policies, type Notify } from './alternatives.js';
import { readPolicy } from './assertions.js';

/** Reads the policies of a binding's messages. Throws if one, or a fault's, asks for what we lack, such as a transaction. */
export function readMessages(
  binding: XmlElement,
  roots: readonly XmlElement[],
  notify: Notify,
  contract?: ContractDescription,
): ImportedMessage[] {
  const actions = groupBy(
    [
      ...(contract?.operations.map(({ name, reply }) => ({ name, action: reply?.action })) ?? []),
      ...(contract?.callbacks.map(({ name, request }) => ({ name, action: request.action })) ?? []),
    ],
    ({ name }) => name,
  );
  return binding.elements('operation', WSDL_NAMESPACE).flatMap((operation) => {
    const policies = new Policies(roots, notify);
    const partsOf = (...subjects: XmlElement[]): ImportedMessage['parts'] =>
      readPolicy(policies, [operation, ...subjects], (assertions) =>
        POLICY_EXTENSIONS.flatMap((extension) => extension.importMessagePolicy?.(assertions) ?? []).at(0),
      );
    partsOf(...operation.elements('fault', WSDL_NAMESPACE));
    const name = operation.attribute('name') ?? '';
    const [own, namesake] = actions.get(name) ?? [];
    return ['input', 'output'].flatMap((direction) =>
      operation.elements(direction, WSDL_NAMESPACE).map((message) => ({
        operation: name,
        action: direction === 'output' && !namesake ? own?.action : undefined,
        isFromService: direction === 'output',
        hasHeaders: soapElements(message, 'header').length > 0,
        parts: partsOf(message),
      })),
    );
  });
}
