import { declarationsIn } from '../catalog/changes.js'
import { entryOf, fieldsOf, LAST, namesWith, pendingEntryOf } from '../catalog/entries.js'
import { isBuilt, nameOfRule, type Rule } from '../catalog/rules.js'
import type { Row } from '../contract/rows.js'
import { KeytreeError } from '../errors.js'
import type { Call } from '../io/call.js'
import { wholeRange } from '../io/ranges.js'
import type { Key } from '../key/key.js'
import type { Services } from '../writes/services.js'
import { wholeIndex } from './backfill.js'

const ENTRIES = 8
const ENTITIES = 2
/** A store may have many tenants without the kind. */
const MAX_NAMESPACES_TRIED = 20

/**
 * Refuses to go on if the entries of a few entities are not those that the store's functions give. They are of the first
 * namespace that has any, and it tells whether there was one.
 */
export async function checkSample(
  services: Services,
  rules: readonly Rule[],
  namespaces: readonly string[],
  call: Call,
): Promise<boolean> {
  const { backend } = services
  for (const namespace of namespaces.slice(0, MAX_NAMESPACES_TRIED)) {
    const { rows } = await backend.scan(wholeRange(namespace, rules[0]!.of.kind), ENTITIES, call)
    if (rows.length === 0) continue
    for (const rule of rules.filter((each) => isBuilt(each, namespace))) {
      const lacking = await Promise.all(
        rows.map(async (row) => ((await lacksEntry(services, rule, row.key, row, call)) ? [row.key] : [])),
      )
      const suspects = [...lacking.flat(), ...(await withStrayEntries(services, rule, namespace, call))]
      const isExcused =
        suspects.length > 0
          ? await backend.query(async ({ datastore }) => datastore?.writtenElsewhere(suspects), call)
          : []
      const key = suspects.find((_, i) => !isExcused?.[i])
      if (!key) continue
      // A prune deletes the entries of what it drops.
      await backend.reloadCatalog(call)
      if (declarationsIn(backend.catalog.stored, [rule.stored.index]).length > 0) throw changedFunction(rule, key)
    }
    return true
  }
  return false
}

/** Those at either end of the index whose entities do not give them. */
async function withStrayEntries(services: Services, rule: Rule, namespace: string, call: Call): Promise<Key[]> {
  const whole = { ...wholeIndex(namespace, rule.of.kind, rule.stored.index), end: LAST }
  const ends = await Promise.all(
    [false, true].map((reverse) => services.backend.scanIndex({ ...whole, reverse }, ENTRIES, true, call)),
  )
  const strays = ends
    .flatMap(({ rows }) => rows)
    .filter(
      ({ name, key, row }) =>
        row &&
        fieldsGiven(services, rule, key, row)?.every(
          (fields) => fieldsOf(entryOf(rule, key, { fields }).name) !== fieldsOf(name),
        ),
    )
  const keys: Key[] = []
  // A pending entity has the entries that its writer saw, and a backend may read an entry and its entity at two moments.
  for (const { name, key, row } of strays) {
    const has = (start: string) => hasEntry(services, rule, key, start, call)
    if ((await has(pendingEntryOf(rule, key).name)) || !(await has(name))) continue
    if (await isUnchanged(services, key, row!, call)) keys.push(key)
  }
  return keys
}

/** An entry's name may go on with marks. */
async function hasEntry({ backend }: Services, rule: Rule, key: Key, start: string, call: Call): Promise<boolean> {
  const range = { ...wholeIndex(key.namespace, key.kind, rule.stored.index), start, end: `${start}!` }
  return (await backend.scanIndex(range, 1, false, call)).rows[0]?.key.equals(key) === true
}

/** Whether an entity gives an entry that it does not have. One that is written meanwhile shows nothing. */
async function lacksEntry(services: Services, rule: Rule, key: Key, row: Row, call: Call): Promise<boolean> {
  const [fields] = fieldsGiven(services, rule, key, row) ?? []
  if (fields === undefined) return false
  // The mark comes first, since another store may exchange it for the entries meanwhile.
  const claim = rule.stored.type === 'unique' ? [namesWith(fields).start] : []
  for (const name of [pendingEntryOf(rule, key).name, ...claim, entryOf(rule, key, { fields }).name]) {
    if (await hasEntry(services, rule, key, name, call)) return false
  }
  return isUnchanged(services, key, row, call)
}

async function isUnchanged({ backend }: Services, key: Key, { version }: Row, call: Call): Promise<boolean> {
  return (await backend.read([key], call))[0]?.version === version
}

/** `undefined` if the declaration fails on the value, which is a violation and no sign of a change. */
function fieldsGiven({ serializer }: Services, rule: Rule, key: Key, { data }: Row): string[] | undefined {
  let hasFailed = false
  const tuples = serializer.tuples(key, data, [rule.declaration], () => {
    hasFailed = true
  })
  return hasFailed ? undefined : tuples.map(({ fields }) => fields)
}

function changedFunction(rule: Rule, key: Key): KeytreeError {
  const cause = rule.stored.list ? 'The codec or the upgrade' : 'Its function'
  const problem = `The entries of ${nameOfRule(rule)} for ${key} are not those that this store works out. ${cause} has changed`
  const cure = `Raise the version of the kind ${rule.of.kind}. If the entity was changed by hand instead, migrate with verify`
  return new KeytreeError('INVALID_ARGUMENT', `${problem}. ${cure}.`, { key, constraint: rule.stored.name })
}
