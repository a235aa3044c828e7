import type { Row } from '../contract/rows.js'
import { KeytreeError, show } from '../errors.js'
import type { Call } from '../io/call.js'
import { partlyApplied } from '../io/failures.js'
import { type Draft, mutationOf } from '../io/mutation.js'
import { writable } from '../io/scope.js'
import { batchesOf } from '../io/streams.js'
import type { Key } from '../key/key.js'
import { checkedPatch } from '../values/patch.js'
import type { Change } from '../writes/job.js'
import type { CallOptions, Operations, TransactionOptions, WriteOptions } from './api.js'
import { begin, type Context, checkFunction, mapBatch, TRANSACTIONAL } from './context.js'
import { deleteTree } from './trees.js'

type Writes = Pick<
  Operations,
  'put' | 'putMany' | 'insert' | 'getOrInsert' | 'update' | 'patch' | 'delete' | 'deleteMany' | 'deleteTree'
>

const STREAMED_DELETES = 1000
const CONDITIONAL = ['ifVersion', 'signal']

export function writes(context: Context): Writes {
  const { scope, engine, serializer } = context
  const putting = (key: unknown, value: unknown) => serializer.put(writable(scope.place(key)), value)
  const deleting = (key: Key) => serializer.delete(writable(scope.complete(key)))

  async function applyIf(draft: Draft, version: string | null, call: Call): Promise<Key> {
    const { key } = draft
    checkedVersion(version)
    if (version === null && !key.isComplete) return scope.outward((await engine.write([draft], call))[0]!)
    scope.complete(key)
    if (await engine.writeIf(draft, version ?? false, call)) return scope.outward(key)
    throw stale(key, version)
  }

  /** The write of what an update's function gave. */
  function changed(key: Key, row: Row | undefined, value: unknown): ReturnType<Change> {
    if (value !== undefined) return mutationOf(serializer.put(key, value))
    if (!row) return undefined
    throw new KeytreeError('INVALID_VALUE', `The update of ${key} returned nothing. Return the new value.`, { key })
  }

  return {
    async put(key: Key, value: unknown, options?: WriteOptions): Promise<Key> {
      const call = begin(context, options, CONDITIONAL)
      const draft = putting(key, value)
      if (options?.ifVersion !== undefined) return applyIf(draft, options.ifVersion, call)
      return scope.outward((await engine.write([draft], call))[0]!)
    },

    async putMany(entries: Iterable<unknown>, options?: CallOptions): Promise<Key[]> {
      const call = begin(context, options)
      const drafts = mapBatch(entries, (entry) => {
        if (Array.isArray(entry) && entry.length === 2) return putting(entry[0], entry[1])
        throw new KeytreeError('INVALID_ARGUMENT', `putMany takes [key, value] pairs, not ${show(entry)}.`)
      })
      return scope.outwardAll(await engine.write(drafts, call))
    },

    async insert(input: Key, value: unknown, options?: CallOptions): Promise<Key> {
      const call = begin(context, options)
      const draft = putting(input, value)
      const { key } = draft
      if (!key.isComplete) return scope.outward((await engine.write([draft], call))[0]!)
      if (await engine.writeIf(draft, false, call)) return scope.outward(key)
      throw new KeytreeError('ALREADY_EXISTS', `${key} already exists. Use put to replace it.`, { key })
    },

    async getOrInsert(input: Key, value: unknown, options?: CallOptions): Promise<unknown> {
      const call = begin(context, options)
      const key = scope.complete(input)
      const mutation = mutationOf(putting(key, value))
      const change: Change = (row) => (row ? undefined : mutation)
      const [row] = await Promise.all([
        serializer.living(key, engine.cached?.(key)) ?? engine.update(key, change, call),
        mutation,
      ])
      return context.entryOf(key, row!).value
    },

    async update(input: Key, change: (value: unknown) => unknown, options?: TransactionOptions): Promise<unknown> {
      const call = begin(context, options, TRANSACTIONAL)
      const key = writable(scope.complete(input))
      checkFunction(change, 'update takes a function that returns the new value')
      const changing: Change = (row) => {
        const value = change(row && serializer.decode(key, row.data))
        if (typeof (value as Partial<PromiseLike<unknown>>)?.then !== 'function') return changed(key, row, value)
        return Promise.resolve(value).then((settled) => changed(key, row, settled))
      }
      const row = await engine.update(key, changing, call)
      return row && serializer.decode(key, row.data)
    },

    async patch(input: Key, properties: unknown, options?: WriteOptions): Promise<unknown> {
      const call = begin(context, options, CONDITIONAL)
      const key = writable(scope.complete(input))
      const changes = checkedPatch(properties)
      const version = options?.ifVersion === undefined ? undefined : checkedVersion(options.ifVersion)
      const change: Change = (row) => {
        if (row && version !== undefined && row.version !== version) throw stale(key, version)
        return row && mutationOf(serializer.patch(key, serializer.decode(key, row.data), changes))
      }
      const row = await engine.update(key, change, call)
      if (!row) throw new KeytreeError('NOT_FOUND', `${key} has no entity to patch.`, { key })
      return serializer.decode(key, row.data)
    },

    async delete(key, options) {
      const call = begin(context, options, CONDITIONAL)
      if (options?.ifVersion === undefined) await engine.write([deleting(key)], call)
      else await applyIf(deleting(key), options.ifVersion, call)
    },

    async deleteMany(keys, options) {
      const call = begin(context, options)
      if (Symbol.iterator in Object(keys) || !(Symbol.asyncIterator in Object(keys))) {
        return void (await engine.write(mapBatch(keys as Iterable<Key>, deleting), call))
      }
      let deleted = 0
      try {
        for await (const batch of batchesOf(keys, STREAMED_DELETES, call)) {
          context.checkOpen()
          deleted += (await engine.write(batch.map(deleting), call)).length
        }
      } catch (error) {
        throw deleted > 0 && !engine.inTransaction ? partlyApplied(error, deleted) : error
      }
    },

    async deleteTree(input, options) {
      const call = begin(context, options)
      const root = deleting(input).key
      return engine.withTree(root, (reader, writer) => deleteTree(context, reader, writer, root, call), call)
    },
  } as Writes
}

function checkedVersion(version: unknown): string | null {
  if (version === null || typeof version === 'string') return version
  throw new KeytreeError('INVALID_ARGUMENT', `ifVersion is an entry's version or null, not ${show(version)}.`)
}

function stale(key: Key, version: string | null): KeytreeError {
  const problem = version === null ? 'exists' : `no longer has the version ${show(version)}`
  return new KeytreeError('CONFLICT', `${key} ${problem}, so it was left as it is. Read it again.`, {
    key,
    retryable: false,
  })
}
