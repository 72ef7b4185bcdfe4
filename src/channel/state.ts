/** The life of a channel or a host, in WCF's words. */
export type CommunicationState = 'created' | 'opening' | 'opened' | 'closing' | 'closed' | 'faulted';

/** Whether the contract's calls belong to a session, so that a lost connection cannot be replaced unnoticed. */
export function needsSession(contract: { readonly session: string; readonly callbacks: readonly unknown[] }): boolean {
  return contract.session === 'required' || contract.callbacks.length > 0;
}
