import assert from 'node:assert/strict'
import { Key, KeytreeError, type Store } from '@keytree/key-core'

export type Operation = 'put' | 'insert' | 'update' | 'create' | 'transaction'

/** What a caller was told of an operation. */
type Told = 'applied' | 'not applied' | 'unknown'

const ANCHOR = Key.of('Anchor', 1)
const COUNTERS = 512

/** Each leaves one entity of the value 1 if it is applied once, and shows it if it is applied twice. */
const OPERATIONS: Record<Operation, (store: Store, n: number) => Promise<unknown>> = {
  put: (store, n) => store.put(Key.of('Done', n), 1),
  insert: (store, n) => store.insert(Key.of('Done', n), 1),
  update: (store, n) => store.update(Key.of<number>('Done', n), (count = 0) => count + 1),
  create: (store, n) => store.put(Key.of('Created'), n),
  transaction: (store, n) =>
    store.transaction(async (tx) => {
      assert.ok(await tx.has(ANCHOR), 'An entity that exists was reported absent.')
      await tx.update(Key.of<number>('Done', n), (count = 0) => count + 1)
      await tx.update(Key.of<number>('Counter', 1 + (n % COUNTERS)), (count = 0) => count + 1)
    }),
}

export const OPERATION_NAMES = Object.keys(OPERATIONS) as Operation[]

export interface Figures {
  readonly acknowledged: number
  readonly refused: number
  readonly unknown: number
}

/** Runs writes, notes what each caller was told, and later holds the store to it. */
export class Ledger {
  readonly #entries: { readonly operation: Operation; told: Told }[] = []
  readonly #ids: unknown[] = []

  static async open(store: Store): Promise<Ledger> {
    await store.put(ANCHOR, true)
    return new Ledger()
  }

  get size(): number {
    return this.#entries.length
  }

  async run(store: Store, operation: Operation): Promise<Told> {
    const entry = { operation, told: 'unknown' as Told }
    try {
      const result = await OPERATIONS[operation](store, this.#entries.push(entry))
      if (operation === 'create') this.#ids.push((result as Key).id)
      entry.told = 'applied'
    } catch (error) {
      if (!(error instanceof KeytreeError) || !['UNAVAILABLE', 'OUTCOME_UNKNOWN'].includes(error.code)) throw error
      if (error.code === 'UNAVAILABLE') entry.told = 'not applied'
    }
    return entry.told
  }

  /** Throws unless each operation was applied as its caller was told. Gives how often each was applied, by number. */
  async audit(store: Store): Promise<Map<number, number>> {
    const applied = new Map<number, number>()
    let counted = 0
    for await (const { key, value } of store.scan()) {
      const [n, count] = key.kind === 'Created' ? [value as number, 1] : [Number(key.id), value as number]
      if (key.kind === 'Counter') counted += count
      else if (key.kind === 'Done' || key.kind === 'Created') applied.set(n, (applied.get(n) ?? 0) + count)
    }
    for (const [i, { operation, told }] of this.#entries.entries()) {
      const count = applied.get(i + 1) ?? 0
      const allowed = { applied: [1], 'not applied': [0], unknown: [0, 1] }[told]
      assert.ok(allowed.includes(count), `Operation ${i + 1}, ${operation}, was "${told}", and applied ${count} times.`)
      if (operation === 'transaction') counted -= count
    }
    assert.equal(counted, 0, 'A transaction was applied in part.')
    assert.equal(new Set(this.#ids).size, this.#ids.length, 'An id was handed out twice.')
    await auditIndexes(store)
    return applied
  }

  get figures(): Figures {
    const count = (told: Told) => this.#entries.filter((entry) => entry.told === told).length
    return { acknowledged: count('applied'), refused: count('not applied'), unknown: count('unknown') }
  }
}

/** Throws unless scans, scans by kind, counts, existence checks and reads agree, of all stored keys and of `others`. */
export async function auditIndexes(store: Store, others: readonly Key[] = []): Promise<void> {
  const keys: Key[] = []
  for await (const key of store.keys()) keys.push(key)
  const kinds = [...new Set(keys.map(({ kind }) => kind))].sort()
  assert.deepEqual(await store.kinds(), kinds)
  for (const kind of kinds) {
    const expected = keys.filter((key) => key.kind === kind).map(String)
    const found: string[] = []
    for await (const key of store.keys({ kind })) found.push(String(key))
    assert.deepEqual([found, await store.count({ kind })], [expected, expected.length])
  }
  const listed = new Set(keys.map(String))
  const asked = [...keys, ...others]
  const expected = asked.map((key) => listed.has(String(key)))
  assert.deepEqual(await store.hasMany(asked), expected)
  assert.deepEqual(
    (await store.getMany(asked)).map((value) => value !== undefined),
    expected,
  )
}
