// Users' entities are the same in both formats, so a project needs an upgrade only if it has format 1's index entries.
// Format 1 has no marker. Until there is one, each namespace is searched for such entries when it is first used.

import {
  BOOKKEEPING,
  bookkeepingKey,
  checkFormat,
  FORMAT,
  type KeyRange,
  needsUpgrade,
} from '@keytree/key-core/adapter'
import type { Connection } from './connection.js'
import { answered, failedCommit, notBegun } from './failures.js'
import { fromKeyMessage, toKeyMessage } from './keys.js'
import { MARKER } from './layout.js'
import { lookUp } from './lookups.js'
import type { EntityResult } from './messages.js'
import { lacksMetadata, namespaces } from './metadata.js'
import { scan } from './queries.js'

const BUILD_RECORDS = ['built', 'built-here']
const SEARCH_BATCH = 20
const PARALLEL_SEARCHES = 16

/** A key or a range. */
export interface Placed {
  readonly namespace: string
}

type State = 'unmarked' | 'upgrading' | 'current'

/** What is known of a project's format. Only what lets a call pass is remembered, so a refusal ends with the upgrade. */
export class Format {
  readonly #connection: Connection
  /** The namespaces that have been found free of old entries, or are being searched. */
  readonly #searches = new Map<string, Promise<void>>()
  readonly #used = new Set([''])
  #isCurrent = false
  #marking: Promise<void> | undefined

  constructor(connection: Connection) {
    this.#connection = connection
  }

  async beforeRead(used: readonly Placed[]): Promise<void> {
    if (this.#isCurrent) return
    // The default namespace has the build records that speak for all the others.
    await this.#search('')
    if (!this.#isCurrent) await Promise.all(used.map(({ namespace }) => this.#search(namespace)))
  }

  /** Leaves the marker, which earlier releases refuse. It ends all searching, so every namespace is searched first. */
  async beforeWrite(used: readonly Placed[]): Promise<void> {
    await this.beforeRead(used)
    if (this.#isCurrent) return
    this.#marking ??= this.#markIfClean().finally(() => {
      this.#marking = undefined
    })
    await this.#marking
  }

  /** Tells whether there is anything to upgrade. The marker then stays that of an upgrade until `finish`. */
  async beginUpgrade(): Promise<boolean> {
    const state = this.#isCurrent ? 'current' : await this.#state()
    if (state !== 'unmarked') return state === 'upgrading'
    if (!(await this.#hasOldEntries(await this.#namespaces()))) return false
    return (await this.#mark('upgrading')) === 'upgrading'
  }

  async finish(): Promise<void> {
    await this.#write('upsert', 'current')
    this.#isCurrent = true
  }

  /** All of them; or, where the server or the role cannot list them, those that calls have used. */
  async #namespaces(): Promise<string[]> {
    return namespaces(this.#connection).catch((error: unknown) => {
      if (lacksMetadata(error) || answered(error, 'PERMISSION_DENIED')) return [...this.#used]
      throw error
    })
  }

  #search(namespace: string): Promise<void> {
    this.#used.add(namespace)
    const search =
      this.#searches.get(namespace) ??
      this.#refuseIfOld(namespace).catch((error: unknown) => {
        this.#searches.delete(namespace)
        throw error
      })
    this.#searches.set(namespace, search)
    return search
  }

  async #refuseIfOld(namespace: string): Promise<void> {
    const state = await this.#state()
    if (state === 'current') return
    if (state === 'upgrading' || (await this.#hasOldEntries([namespace]))) throw needsUpgrade(this.#place)
  }

  async #markIfClean(): Promise<void> {
    const others = (await this.#namespaces()).filter((namespace) => !this.#searches.has(namespace))
    await Promise.all(this.#searches.values())
    const state = (await this.#hasOldEntries(others)) ? await this.#state() : await this.#mark('current')
    if (state !== 'current') throw needsUpgrade(this.#place)
  }

  async #hasOldEntries(among: readonly string[]): Promise<boolean> {
    for (let start = 0; start < among.length; start += PARALLEL_SEARCHES) {
      const some = among.slice(start, start + PARALLEL_SEARCHES)
      if ((await Promise.all(some.map((each) => hasOldEntries(this.#connection, each)))).includes(true)) return true
    }
    return false
  }

  async #state(): Promise<State> {
    const [marker] = await lookUp(this.#connection, [MARKER])
    if (!marker) return 'unmarked'
    const { version, upgrading } = marker.entity.properties
    checkFormat(version?.integerValue, this.#place)
    if (upgrading?.booleanValue) return 'upgrading'
    this.#isCurrent = true
    return 'current'
  }

  /** Gives the state that the project then has, which may be a rival's. */
  async #mark(state: State): Promise<State> {
    try {
      await this.#write('insert', state)
    } catch (error) {
      return answered(error, 'ALREADY_EXISTS') ? this.#state() : notBegun(error)
    }
    this.#isCurrent ||= state === 'current'
    return state
  }

  async #write(operation: 'insert' | 'upsert', state: State): Promise<void> {
    const { home, call } = this.#connection
    const properties = {
      version: { integerValue: `${FORMAT}`, excludeFromIndexes: true },
      ...(state === 'upgrading' && { upgrading: { booleanValue: true, excludeFromIndexes: true } }),
    }
    const mutations = [{ [operation]: { key: toKeyMessage(home, MARKER), properties } }]
    await call('commit', { mode: 'NON_TRANSACTIONAL', mutations }).catch((error: unknown) => {
      throw failedCommit(error, true)
    })
  }

  get #place(): string {
    return `The project ${this.#connection.home.project}`
  }
}

/** It skips from each root to the next, so that many pools, latches or guards cost no more than a few. */
async function hasOldEntries(connection: Connection, namespace: string): Promise<boolean> {
  const whole = { namespace, kind: BOOKKEEPING, ancestor: undefined, end: undefined, reverse: false }
  for (let range: KeyRange = { ...whole, start: undefined, startExclusive: false }; ; ) {
    const found: EntityResult[] = []
    await scan(connection, range, SEARCH_BATCH, {}, (result) => found.push(result))
    if (found.some(isOfOldIndex)) return true
    if (found.length < SEARCH_BATCH) return false
    const last = fromKeyMessage(connection.home, found.at(-1)!.entity.key)
    const root = `${last.root.id}`
    const start = BUILD_RECORDS.includes(root) ? last : bookkeepingKey(namespace, `${root} `)
    range = { ...whole, start, startExclusive: true }
  }
}

/** Whether it is an entry, or a build record that lists a part with entries. Such a part has a "!" in its name. */
function isOfOldIndex({ entity: { key, properties } }: EntityResult): boolean {
  const root = key.path[0]!.name ?? ''
  if (!BUILD_RECORDS.includes(root)) return root === 'references' || root.includes('!')
  try {
    return Object.keys(JSON.parse(properties['~value']!.stringValue!).parts).some((part) => part.includes('!'))
  } catch {
    // Format 1 reads a damaged record as one that lists nothing.
    return false
  }
}
