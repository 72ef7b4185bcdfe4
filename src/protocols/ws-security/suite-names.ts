// Algorithm suites, as policies and config files name them.
import type { AlgorithmSuiteName } from '../../channel/security-settings.js';
import { ServiceModelError } from '../../errors.js';
import { CIPHERS } from './xml/algorithms.js';

/** Our name for one of .NET's, in any letter case, if we have that suite. */
export function suiteNamed(name: string): AlgorithmSuiteName | undefined {
  const suite = name.toLowerCase().replace('des', 'Des').replace('sha256', 'Sha256').replace('rsa15', 'Rsa15');
  return Object.hasOwn(CIPHERS, suite.replace(/(Sha256)?(Rsa15)?$/, '')) ? (suite as AlgorithmSuiteName) : undefined;
}

/** The error for a weak suite that the user has not agreed to. `remedy` says how to agree. */
export function weakSuiteRefusal(name: string, remedy: string): ServiceModelError {
  return new ServiceModelError(
    'NOT_SUPPORTED',
    `The algorithm suite ${name} has RSA 1.5 or 3DES, which are weak. To use it all the same, ${remedy}.`,
  );
}

/** Whether Message security with this suite needs `allowWeakAlgorithms`. */
export function isWeakSuite(suite: string): boolean {
  return /Rsa15|tripleDes/.test(suite);
}
