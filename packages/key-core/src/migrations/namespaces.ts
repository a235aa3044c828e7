import { compareUtf8 } from '../bytes/utf8.js'
import { hasCode, KeytreeError } from '../errors.js'
import type { Backend } from '../io/backend.js'
import type { Call } from '../io/call.js'

/** Those that were given, or else all that the backend has, in order. */
export async function namespacesOf(
  backend: Backend,
  given: readonly string[] | undefined,
  call: Call,
): Promise<string[]> {
  try {
    return [...(given ?? (await backend.query((adapter) => adapter.namespaces(), call)))].sort(compareUtf8)
  } catch (cause) {
    if (!hasCode(cause, 'UNSUPPORTED')) throw cause
    throw new KeytreeError('UNSUPPORTED', `${cause.message} Name them, as in { namespaces: ['', 'acme'] }.`, { cause })
  }
}

/** All namespaces; `undefined` if the backend cannot list them. */
export function allNamespaces(backend: Backend, call: Call): Promise<string[] | undefined> {
  return namespacesOf(backend, undefined, call).catch((error: unknown) => {
    if (hasCode(error, 'UNSUPPORTED')) return undefined
    throw error
  })
}
