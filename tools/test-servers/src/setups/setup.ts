import type { Certificates } from '../certificates.js'

/** Servers in an arrangement that production has, beyond the one that each backend's recipe makes. */
export interface Setup extends AsyncDisposable {
  readonly url: string
  readonly contained: boolean
  /** What the server does not tell of itself. */
  readonly version?: string
  stop(): Promise<unknown>
}

export interface SecureSetup extends Setup {
  readonly certificates: Certificates
}

/** Servers that can take over from one another. */
export interface ReplicatedSetup extends Setup {
  /** The ways in which it can fail over. */
  readonly failovers: Readonly<Record<string, Failover>>
}

/** It calls `onPrimary` as soon as a new primary takes writes, and resolves once all the servers are back in step. */
export type Failover = (onPrimary: () => void) => Promise<void>
