import type { Row } from '@keytree/key-core/adapter'

export const FORMAT = 1

/** The Redis keys of one namespace. They share a hash tag, so a cluster keeps them on one shard. */
export interface NamespaceKeys {
  /** A hash from each key's path to `VERSION JSON`. */
  readonly values: string
  /** A sorted set of the paths, all with the score 0. */
  readonly paths: string
  /** A set of the kinds that have an entity. */
  readonly kinds: string
  /** Followed by a kind: a sorted set of that kind's paths. */
  readonly kind: string
  /** Followed by a client's id: the writes of that client which have been applied. */
  readonly receipts: string
}

export interface Layout {
  readonly format: string
  /** A set of the namespaces that have ever been written to. */
  readonly namespaces: string
  of(namespace: string): NamespaceKeys
}

/** With its braces escaped, a prefix ends at the first "{". A namespace has none, so no two names can collide. */
export function layout(prefix: string): Layout {
  const head = prefix.replace(/[%{}]/g, encodeURIComponent)
  let latest: { readonly namespace: string; readonly keys: NamespaceKeys } | undefined
  return {
    format: `${head}:{meta}:format`,
    namespaces: `${head}:{meta}:namespaces`,
    of(namespace) {
      if (latest?.namespace === namespace) return latest.keys
      // Redis ignores an empty hash tag, hence the "@".
      const base = `${head}:{@${namespace}}:`
      const [values, paths, kinds] = [`${base}values`, `${base}paths`, `${base}kinds`]
      latest = { namespace, keys: { values, paths, kinds, kind: `${base}kind:`, receipts: `${base}receipts:` } }
      return latest.keys
    },
  }
}

/** Reads a field of the `values` hash. */
export function rowOf(text: string): Row<string> {
  const space = text.indexOf(' ')
  return { version: text.slice(0, space), data: space < 0 ? '' : text.slice(space + 1) }
}
