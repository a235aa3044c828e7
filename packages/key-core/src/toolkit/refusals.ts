import { KeytreeError } from '../errors.js'

/** The stored format that this release writes. */
export const FORMAT = 2

// An adapter may have been installed with its own copy of this package.
const STALE = Symbol.for('keytree.staleCatalog')

/** For a request whose catalog is below the fence. The store reads the catalog again, and repeats the request. */
export function staleCatalog(): KeytreeError {
  return Object.assign(new KeytreeError('UNAVAILABLE', "The store's catalog has changed. Try again."), {
    [STALE]: true,
  })
}

export function isStaleCatalog(error: unknown): boolean {
  return STALE in Object(error)
}

/** For any call but `upgrade` on data of an older format. `place` starts a sentence, as in "The table keytree". */
export function needsUpgrade(place: string): KeytreeError {
  const steps = 'Back it up, stop the programs that use it, and run store.migrate() or keytree migrate'
  return new KeytreeError('UNSUPPORTED', `${place} holds the format of an earlier release of Keytree. ${steps}.`)
}

/** Refuses data of any other format than this release's. */
export function checkFormat(found: unknown, place: string): void {
  if (String(found) === String(FORMAT)) return
  if (String(found) === '1') throw needsUpgrade(place)
  const fix = Number(found) > FORMAT ? 'Upgrade Keytree to open it' : 'It is damaged, or is not Keytree data'
  throw new KeytreeError('UNSUPPORTED', `${place} holds format ${found}, and this release reads ${FORMAT}. ${fix}.`)
}
