import type { MessageDescription } from '../contract/description.js';
import { validateMessage, type ValidationIssue } from '../contract/validation.js';

/** Runs the validators on a message's values: its parts, and then its headers. */
export type Validator = (values: readonly unknown[]) => ValidationIssue[] | Promise<ValidationIssue[]>;

/** The validator of a message; undefined if no type in it has one. */
export function validatorOf(description: MessageDescription): Validator | undefined {
  return description.hasValidators ? (values) => validateMessage(description, values) : undefined;
}
