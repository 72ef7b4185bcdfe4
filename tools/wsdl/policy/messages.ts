import type { ImportedMessage } from '../../../src/channel/policy.js';
import { POLICY_EXTENSIONS } from '../../../src/metadata/wsdl/policy-extensions.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { soapElements, WSDL_NAMESPACE } from '../document.js';
import { Policies, type Notify } from './alternatives.js';
import { readPolicy } from './assertions.js';

/** Reads the policies of a binding's messages. Throws if one, or a fault's, asks for what we lack, such as a transaction. */
export function readMessages(binding: XmlElement, roots: readonly XmlElement[], notify: Notify): ImportedMessage[] {
  return binding.elements('operation', WSDL_NAMESPACE).flatMap((operation) => {
    const policies = new Policies(roots, notify);
    const partsOf = (...subjects: XmlElement[]): ImportedMessage['parts'] =>
      readPolicy(policies, [operation, ...subjects], (assertions) =>
        POLICY_EXTENSIONS.flatMap((extension) => extension.importMessagePolicy?.(assertions) ?? []).at(0),
      );
    partsOf(...operation.elements('fault', WSDL_NAMESPACE));
    return ['input', 'output'].flatMap((direction) =>
      operation.elements(direction, WSDL_NAMESPACE).map((message) => ({
        operation: operation.attribute('name') ?? '',
        isFromService: direction === 'output',
        hasHeaders: soapElements(message, 'header').length > 0,
        parts: partsOf(message),
      })),
    );
  });
}
