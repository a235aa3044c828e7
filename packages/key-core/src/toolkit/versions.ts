import { toBase64Url } from '../bytes/base64.js'

/**
 * Makes versions that no other call gives, in this process or another: 72 random bits, then a counter. So a backend
 * needs no shared counter, and no tombstone to keep a deleted key from getting an old version back.
 */
export function versionSource(): () => string {
  let origin: string | undefined
  let count = 0
  return () => {
    // Some runtimes give no random numbers while a module loads.
    origin ??= toBase64Url(crypto.getRandomValues(new Uint8Array(9)))
    return origin + (count++).toString(36)
  }
}
