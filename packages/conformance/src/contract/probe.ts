import { Key, type Value } from '@keytree/key-core'
import {
  type Adapter,
  type Commit,
  type IndexEntry,
  type IndexRange,
  type KeyRange,
  pathText,
  type ReadOptions,
  type Refusal,
  type ScanOptions,
  type Write,
} from '@keytree/key-core/adapter'
import { expect } from 'vitest'
import { type Backend, sleep, usersKeys } from '../case.js'

/** Cases by the behaviour that they state. `connect` gives another adapter on the same backend. */
export type ContractTopic = Readonly<Record<string, (probe: Probe, connect: () => Probe) => Promise<void>>>

export const READ: ReadOptions = { catalog: 0 }
export const ALL: ScanOptions = {
  catalog: 0,
  limit: 500,
  maxBytes: 2 ** 24,
}

/** An adapter, with short ways to make the requests that a store would. */
export class Probe {
  readonly adapter: Adapter

  constructor(adapter: Adapter) {
    this.adapter = adapter
  }

  put(key: Key, value: Value, entries?: readonly IndexEntry[], rest?: Partial<Write>): Write {
    return { key, data: this.adapter.encode(value), entries, ...rest }
  }

  delete(key: Key): Write {
    return { key, data: undefined, entries: [] }
  }

  /** Sends a batch, unless `atomic` is given. As a store does, it repeats what the adapter says is worth repeating. */
  async commit(parts: Partial<Commit>): Promise<'ok' | Refusal> {
    const commit = { catalog: 0, atomic: false, checks: [], ranges: [], writes: [], backfills: [], ...parts }
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.adapter.commit(commit)
      } catch (error) {
        if (Object(error).code !== 'CONFLICT' || attempt === 50) throw error
        await sleep(Math.random() * 20 * attempt)
      }
    }
  }

  async apply(parts: Partial<Commit>): Promise<void> {
    expect(await this.commit(parts)).toBe('ok')
  }

  write(...writes: Write[]): Promise<void> {
    return this.apply({ writes })
  }

  async refusal(parts: Partial<Commit>): Promise<Refusal> {
    const outcome = await this.commit(parts)
    expect(outcome, 'the commit is refused').not.toBe('ok')
    return outcome as Refusal
  }

  async values(...keys: Key[]): Promise<(Value | undefined)[]> {
    return (await this.adapter.get(keys, READ)).map((row) => row && this.adapter.decode(row.data))
  }

  async version(key: Key): Promise<string> {
    return (await this.adapter.get([key], READ))[0]!.version
  }

  /** The entries of a range, each as its name and the label of its entity. */
  async entries(parts: Partial<IndexRange> = {}): Promise<[name: string, holder: string][]> {
    const found: [string, string][] = []
    for (let range = indexRange(parts); ; ) {
      const { rows, more } = await this.adapter.scanIndex(range, { ...ALL, values: false })
      for (const { name, key } of rows) found.push([name, label(key)])
      if (!more) return found
      range = range.reverse ? { ...range, end: rows.at(-1)!.name } : { ...range, start: `${rows.at(-1)!.name} ` }
      if (range.start === range.end) return found
    }
  }

  async names(parts: Partial<IndexRange> = {}): Promise<string[]> {
    return (await this.entries(parts)).map(([name]) => name)
  }

  /** The labels of a range's entities, without any that the adapter keeps for itself. */
  async scanned(parts: Partial<KeyRange>, options: ScanOptions = ALL): Promise<string[]> {
    const found: Key[] = []
    for (let range = keyRange(parts); ; ) {
      const { rows, more } = await this.adapter.scan(range, options)
      found.push(...rows.map(({ key }) => key))
      if (!more) return labels(found)
      const last = rows.at(-1)!.key
      range = range.reverse ? { ...range, end: last } : { ...range, start: last, startExclusive: true }
    }
  }
}

export function keyRange(parts: Partial<KeyRange>): KeyRange {
  const { kind, ancestor, start = ancestor, end } = parts
  return { namespace: '', startExclusive: false, reverse: false, ...parts, kind, ancestor, start, end }
}

export function indexRange(parts: Partial<IndexRange> = {}): IndexRange {
  return { namespace: '', index: 1, start: 'a', end: 'z', reverse: false, kind: 'A', ancestor: undefined, ...parts }
}

/** The key of the kind that most cases use. */
export function a(id: number | string, namespace = ''): Key {
  return Key.from({ path: ['A', id], namespace })
}

/** An entry that others may share the text of, so its name ends with the key. */
export function listed(text: string, key: Key, index = 1): IndexEntry {
  return { index, name: `${text}!${pathText(key)}`, unique: false }
}

export function claim(name: string, index = 1): IndexEntry {
  return { index, name, unique: true }
}

/** A key as text, which makes a failure easy to read. */
export function label(key: Key): string {
  return `${key.namespace}/${pathText(key)}`
}

export function labels(keys: readonly Key[]): string[] {
  return usersKeys(keys).map(label)
}

export async function runContractCase(backend: Backend, run: ContractTopic[string]): Promise<void> {
  const opened: Adapter[] = []
  function connect(): Probe {
    opened.push(backend.connect())
    return new Probe(opened.at(-1)!)
  }
  try {
    await run(connect(), connect)
  } finally {
    await Promise.all(opened.map((adapter) => adapter.close()))
    await backend.dispose?.()
  }
}
