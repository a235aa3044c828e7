import type { Backend } from '../io/backend.js'
import type { Call } from '../io/call.js'
import type { Reader } from '../io/reader.js'
import type { Serializer } from '../io/serializer.js'
import type { Key } from '../key/key.js'
import type { Registrar } from '../writes/services.js'

/** What queries run on. */
export interface Runner {
  /** Entities come from here. */
  readonly reader: Reader
  /** For the catalog and the manifest. */
  readonly backend: Backend
  readonly registrar: Registrar
  readonly serializer: Serializer
  readonly call: Call
  /** Set for a sweep, which may use the index of expiry, and passes over a value that cannot be read. */
  readonly sweep?: { onUnreadable(key: Key, error: unknown): void } | undefined
}
