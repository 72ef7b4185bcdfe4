import { invalid } from './checks.js';
import type { Announcement, EndpointMetadata, Question } from './metadata.js';

/** One question under way. */
export interface Inquiry {
  readonly question: Question;
  readonly durationMs: number;
  /** Aborted when no more answers are wanted, which is no failure. */
  readonly done: AbortSignal;
  readonly onMatch: (match: EndpointMetadata) => void;
}

/** Where probes and announcements go. `udpDiscovery` and `managedDiscovery` make one. It holds no socket. */
export abstract class DiscoveryEndpoint {
  abstract readonly address: string;

  /** Resolves when no more answers will come. For the library's own use. */
  abstract ask(inquiry: Inquiry): Promise<void>;

  /** Resolves when all have been sent. For the library's own use. */
  abstract announce(announcements: readonly Announcement[]): Promise<void>;
}

/** Checks the value of an option. */
export function checkEndpoint(option: string, endpoint: DiscoveryEndpoint): DiscoveryEndpoint {
  if (endpoint instanceof DiscoveryEndpoint) return endpoint;
  throw invalid(`${option} takes what udpDiscovery() or managedDiscovery() gives.`);
}
