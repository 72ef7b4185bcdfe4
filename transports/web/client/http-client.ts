// What the HTTP and WebSocket clients share: a request with its proxy, cookies, credentials and redirects.
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { gather } from '../../../src/packet/gathering.js';
import type { ByteStream, HttpHeaders } from '../../../src/packet/packet.js';
import { ServiceModelError } from '../../../src/errors.js';
import { spelled } from '../header-names.js';
import { headerOf } from '../headers.js';
import { discard, isStream } from '../streams.js';
import type { Attempt, Authenticator, RequestForm } from './attempt.js';
import { authenticatorOf } from './authentication.js';
import type { CookieJar } from './cookies.js';
import { LanePool, type Lane } from './lanes.js';
import type { OriginPool } from './origin.js';
import { RoundTrip, type HttpResponse } from './round-trip.js';
import type { Destination } from './destination.js';

/** A request to the client's origin. */
export interface HttpRequest {
  readonly method: string;
  /** The path and the query. */
  readonly target: string;
  readonly headers: HttpHeaders;
  /** Names of `headers` as the user wrote them. */
  readonly spellings?: readonly string[] | undefined;
  readonly body?: Uint8Array | ByteStream;
  readonly upgrade?: string;
}

const MAX_REDIRECTS = 5;
/** A larger body waits for the challenge of a logon, rather than be sent with each of its steps. */
const MAX_RESENT_BYTES = 16 * 1024;
/** Of a challenge's or a redirect's body, which is read only to keep the connection. */
const MAX_SKIPPED_BYTES = 1024 * 1024;
/** A connection that has been idle for longer is looked at before it is used. */
const TRUSTED_IDLE_MS = 100;

/** Sends requests for one address, over the lanes of its origin. */
export class HttpClient {
  readonly settings: ConnectorSettings;
  readonly url: URL;
  readonly destination: Destination;
  readonly origin: string;
  readonly lanes: LanePool;
  readonly cookies: CookieJar | undefined;
  readonly authenticate: Authenticator | undefined;
  /** Gives up this client's share in the origin's connections. */
  readonly dispose: () => void;

  constructor(settings: ConnectorSettings, url: URL, origin: OriginPool, dispose: () => void) {
    this.dispose = dispose;
    const { destination } = origin;
    this.url = url;
    this.settings = settings;
    this.destination = destination;
    this.origin = destination.url.origin;
    this.lanes = origin.lanes ??= new LanePool(destination);
    this.cookies = origin.cookies;
    this.authenticate = authenticatorOf(settings, destination);
  }

  send(request: HttpRequest): HttpCall {
    return new HttpCall(this, request);
  }
}

/** A request, from its wait for a lane to the end of its last response. */
export class HttpCall implements Attempt {
  /** Rejects with a `ServiceModelError`. */
  readonly response: Promise<HttpResponse>;
  readonly canRepeat: boolean;
  lane!: Lane;
  readonly #client: HttpClient;
  #request: HttpRequest;
  #target: string;
  #trip: RoundTrip | undefined;
  #isCancelled = false;
  #hasLane = false;
  #use!: (lane: Lane) => void;
  #reject!: (error: unknown) => void;

  constructor(client: HttpClient, request: HttpRequest) {
    this.#client = client;
    this.#request = request;
    this.#target = request.target;
    this.canRepeat = !isStream(request.body);
    this.response = new Promise((resolve, reject) => {
      this.#reject = reject;
      this.#use = (lane) => void this.#run(lane).then(resolve, reject);
    });
    client.lanes.take(this.#use);
  }

  get method(): string {
    return this.#request.method;
  }

  get isCostly(): boolean {
    const { body } = this.#request;
    return isStream(body) || (body?.length ?? 0) > MAX_RESENT_BYTES;
  }

  /** The path and query that the last response came from, after any redirects. */
  get target(): string {
    return this.#target;
  }

  /** Stops whatever is under way, the response's body included. */
  cancel(): void {
    this.#isCancelled = true;
    this.#trip?.cancel();
    this.#client.lanes.withdraw(this.#use);
    this.#letGo();
    // A token function that never answers still holds this call.
    this.#request = { ...this.#request, body: undefined };
    this.#reject(this.#cancelled());
  }

  async send(authorization?: string, form: RequestForm = 'whole'): Promise<HttpResponse> {
    const { settings, cookies, origin, destination } = this.#client;
    if (this.#trip) await this.#skip(this.#trip);
    const { body, upgrade }: Partial<HttpRequest> = form === 'whole' ? this.#request : {};
    const method = form === 'head' ? 'HEAD' : this.method;
    const own = this.#request.spellings;
    const spellings = own ? [...destination.spellings, ...own] : destination.spellings;
    const { path, headers } = this.#address(authorization);
    for (let isFirstTry = true; ; isFirstTry = false) {
      if (this.#isCancelled) throw this.#cancelled();
      const trip = (this.#trip = new RoundTrip(
        this.lane,
        settings,
        headers,
        isStream(body) ? undefined : (body?.length ?? 0),
      ));
      // undici's types leave out the async iterables that it takes.
      const options = {
        origin,
        path,
        method,
        headers: spelled(headers, spellings),
        body: body as Uint8Array,
        upgrade,
        reset: false,
        idempotent: false,
        // The runtime times the call, and a ByteQueue the pauses of a stream.
        headersTimeout: 0,
        bodyTimeout: 0,
      };
      try {
        this.lane.dispatch(options, trip);
      } catch (error) {
        trip.onResponseError(undefined, error as Error);
      }
      try {
        const response = await trip.response;
        if (cookies && response.headers['set-cookie']) cookies.store(this.#target, response.headers['set-cookie']);
        return response;
      } catch (error) {
        if (!trip.metStaleSocket || !isFirstTry) throw error;
      }
    }
  }

  async #run(lane: Lane): Promise<HttpResponse> {
    const { authenticate } = this.#client;
    this.lane = lane;
    this.#hasLane = true;
    try {
      // If the process has been too busy to notice that the host closed the connection, let it notice now.
      if (performance.now() - lane.idleSince > TRUSTED_IDLE_MS)
        await new Promise((resolve) => setImmediate(setImmediate, resolve));
      for (let redirects = 0; ; redirects++) {
        const response = await (authenticate ? authenticate(this) : this.send());
        const target = redirects < MAX_REDIRECTS ? this.#redirectOf(response) : undefined;
        if (target === undefined) return response;
        this.#target = target;
      }
    } catch (error) {
      this.#trip?.cancel();
      throw error;
    } finally {
      if (this.#trip?.isOver === false) this.#trip.onOver = () => queueMicrotask(() => this.#letGo());
      else this.#letGo();
    }
  }

  #letGo(): void {
    discard(this.#request.body);
    if (!this.#hasLane) return;
    this.#hasLane = false;
    this.#client.lanes.give(this.lane);
  }

  #address(authorization: string | undefined): { path: string; headers: HttpHeaders } {
    const { destination, cookies, origin } = this.#client;
    const headers = Object.assign({}, destination.headers, this.#request.headers);
    if (authorization !== undefined) headers.authorization = authorization;
    const pairs = cookies?.pairsFor(this.#target);
    if (pairs?.length) headers.cookie = pairs.concat(headers.cookie ?? []).join('; ');
    if (!destination.proxy || destination.tunnels) return { path: this.#target, headers };
    return { path: origin + this.#target, headers: { ...headers, ...destination.proxy.headers } };
  }

  /** Credentials may be in the body as well as in the headers, so nothing follows a redirect to another origin. */
  #redirectOf({ status, headers }: HttpResponse): string | undefined {
    if (status < 301 || status > 308 || !this.canRepeat) return undefined;
    const keepsMethod = status >= 307 || (status <= 303 && this.#request.method === 'GET');
    const location = headerOf(headers, 'location');
    const base = this.#client.origin + this.#target;
    if (!keepsMethod || location === undefined || !URL.canParse(location, base)) return undefined;
    const url = new URL(location, base);
    return url.origin === this.#client.origin ? url.pathname + url.search : undefined;
  }

  async #skip(trip: RoundTrip): Promise<void> {
    const { body } = await trip.response;
    await gather(body, { maxBytes: MAX_SKIPPED_BYTES, subject: 'A page' }).catch(() => {});
  }

  #cancelled(): ServiceModelError {
    return new ServiceModelError('ABORTED', `The request to ${this.#client.settings.address} was cancelled.`);
  }
}
