import type { Adapter, Shortcuts } from './adapter.js'

/**
 * Gives an adapter faster ways to do what its other methods can. They are used only while those methods are the ones
 * that it has now, so that they never pass by a wrapper which encrypts, logs or fails calls.
 */
export function withShortcuts<Data>(adapter: Adapter<Data>, shortcuts: Shortcuts<Data>): Adapter<Data> {
  const { encode, decode, read, exists, scan, scanKeys, count, write, commit } = adapter
  const isUnchanged = (user: Adapter<Data>) =>
    user.encode === encode &&
    user.decode === decode &&
    user.read === read &&
    user.exists === exists &&
    user.scan === scan &&
    user.scanKeys === scanKeys &&
    user.count === count &&
    user.write === write &&
    user.commit === commit
  return Object.assign(adapter, { shortcuts: (user: Adapter<Data>) => (isUnchanged(user) ? shortcuts : undefined) })
}
