import type { Backend } from '../io/backend.js'
import { BOOKKEEPING, bookkeepingKey } from '../toolkit/bookkeeping.js'
import type { Call } from '../io/call.js'
import { narrowed, wholeRange } from '../io/ranges.js'
import type { Key } from '../key/key.js'
import type { Declaration } from '../kinds/declarations.js'
import { checkedSort } from '../values/paths.js'
import { headerName, headerStart } from './entries.js'
import { labelOf, readRecords, recordKey } from './records.js'
import { pastFields } from './slices.js'

// What a backend tells of a kind's declarations, to a program that does not have the kind.

export interface Recorded {
  /** The lists of properties, where they see what is stored. */
  readonly declarations: Declaration[]
  /** The labels of the rest. */
  readonly unkept: string[]
}

export async function recorded(backend: Backend, namespace: string, kind: string, call: Call): Promise<Recorded> {
  const records = await readRecords(backend, [recordKey(kind, undefined), recordKey(kind, namespace)], call)
  const transforms = records.some((record) => record.transforms)
  const lists = new Map(records.flatMap(({ parts }) => Object.entries(parts).map(([id, { list }]) => [id, list])))
  // Release 1 left no record of its functions.
  for await (const header of headersFrom(backend, namespace, headerStart(kind), call))
    lists.set(header.stringId!, undefined)
  const [declarations, unkept] = [[] as Declaration[], new Set<string>()]
  for (const [id, list] of lists) {
    const declaration = transforms || !list ? undefined : declarationOf(kind, id, list)
    if (declaration) declarations.push(declaration)
    else unkept.add(labelOf(kind, id))
  }
  return { declarations, unkept: [...unkept] }
}

/** The headers with this start that have entries, found by skipping from each to the next. */
export async function* headersFrom(backend: Backend, namespace: string, start: string, call: Call): AsyncIterable<Key> {
  const end = bookkeepingKey(namespace, pastFields(start))
  for (let name = start; ; ) {
    const range = narrowed(wholeRange(namespace, BOOKKEEPING), { start: bookkeepingKey(namespace, name), end })
    const [entry] = range ? await backend.scanKeys(range, 1, call) : []
    if (!entry) return
    yield entry.root
    name = `${entry.root.stringId} `
  }
}

/** `undefined` unless the definition is the one whose hash is in the id. */
function declarationOf(kind: string, id: string, definition: readonly unknown[]): Declaration | undefined {
  try {
    const [, , sort, name] = id.split('!') as [string, string, 'unique' | 'indexes', string]
    const [isScoped, listsSelf, ...paths] = definition as [boolean, boolean, ...[string, boolean][]]
    const columns = paths.map(([path, isDescending]) => checkedSort({ [path]: isDescending ? 'desc' : 'asc' }, kind))
    const declaration = { sort, name, isExpiry: name === '_expires', list: { columns, isScoped, listsSelf } }
    return headerName(kind, declaration) === id ? declaration : undefined
  } catch {
    return undefined
  }
}
