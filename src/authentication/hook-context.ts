import type { AuthenticationContext } from '../channel/security-settings.js';
import { checkHttpStatus, type HttpRequest } from '../message/http-exchange.js';
import type { HttpHeaders } from '../message/http-properties.js';

/** The second argument of an authentication hook. */
export class HookContext implements AuthenticationContext {
  readonly httpRequest: HttpRequest | undefined;
  readonly replyHttpHeaders: HttpHeaders = {};
  #status: number | undefined;

  constructor(httpRequest?: HttpRequest) {
    this.httpRequest = httpRequest;
  }

  get replyHttpStatus(): number | undefined {
    return this.#status;
  }

  set replyHttpStatus(status: number | undefined) {
    // A client would take a refusal with a lower status for a one-way call that was accepted.
    this.#status = checkHttpStatus(status, 300);
  }
}
