import { latchOf } from '../catalog/entries.js'
import type { Rule } from '../catalog/rules.js'
import type { Row } from '../contract/rows.js'
import { inParallel } from '../io/batching.js'
import { DETACHED } from '../io/call.js'
import { Pace } from '../io/weight.js'
import { KeyMap, KeySet } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { localizer } from '../kinds/tuples.js'
import { versionSource } from '../toolkit/versions.js'
import { fieldsText } from '../values/fields.js'
import type { CommitDraft } from './commit-draft.js'
import { holdersOf, workOutPending } from './holders.js'
import type { Constrained, IndexedWrite } from './indexing.js'
import { dangling, referenced } from './violations.js'

const nextToken = versionSource()

/** Refuses a new reference to nothing, and the delete of what is referred to. It is a promise only if it must read. */
export function checkReferences(draft: CommitDraft): Promise<unknown> | undefined {
  if (draft.services.backend.catalog.references.length === 0) return undefined
  const references = draft.writes.flatMap(({ constrained }) => constrained.filter(({ tuple }) => tuple.target))
  const deletes = draft.writes.filter(({ mutation }) => mutation.data === undefined && !mutation.backfill)
  const added = references.filter((each) => !isUnchanged(draft, each))
  if (added.length + deletes.length === 0) return undefined
  return Promise.all([checkTargets(draft, added), checkDeletes(draft, deletes, references)])
}

/** Whether the row that the write replaces is known to have the reference, with its entry and its target's latch. */
function isUnchanged(draft: CommitDraft, reference: Constrained): boolean {
  const { state, pendingSince } = reference.rule.stored
  const { previous, backfill } = reference.write.mutation
  return !backfill && state !== 'building' && pendingSince === undefined && hasReference(draft, reference, previous)
}

/** A write that brings an expired entity back makes all its references anew. */
function hasReference({ services }: CommitDraft, { rule, tuple, write }: Constrained, row: Row | undefined): boolean {
  const { serializer } = services
  const { key } = write.mutation
  if (!row || (serializer.hasExpired(key, row) && !serializer.hasExpired(key, write.mutation))) return false
  return serializer.tuples(key, row.data, [rule.declaration]).some(({ fields }) => fields === tuple.fields)
}

async function checkTargets(draft: CommitDraft, references: readonly Constrained[]): Promise<void> {
  const { backend, serializer } = draft.services
  const targets = [...new KeySet(references.map(({ tuple }) => tuple.target!))]
  const living = await livingAmong(draft, targets)
  const broken = references.filter(({ tuple }) => !living.has(tuple.target!))
  const unread = broken.map(({ write }) => write.mutation).filter(({ previous, isNew }) => !previous && !isNew)
  const rows = await backend.read(
    unread.map(({ key }) => key),
    DETACHED,
  )
  const stored = new Map(unread.map((mutation, i) => [mutation, rows[i]]))

  for (const reference of broken) {
    const { rule, tuple, write } = reference
    const { key, previous, backfill, isCopied } = write.mutation
    // A target that can expire may have been there when the reference was made.
    const mayHaveExpired = backend.catalog.rulesOf(tuple.target!.kind).expiry !== undefined
    if (isCopied && mayHaveExpired) continue
    const row = previous ?? stored.get(write.mutation)
    const error = dangling(rule, key, tuple.target!)
    if (!backfill && !hasReference(draft, reference, row)) write.refusal ??= error
    else if (!previous) draft.check(key, row!.version)
    else if (!mayHaveExpired && !serializer.hasExpired(key, row!)) write.tolerate(rule, error)
  }
  const data = targets.length > 0 && backend.adapter.encode(nextToken())
  for (const target of targets) if (!isDeleted(draft, target)) draft.add({ key: latchOf(target), data })
}

/** Those that exist once the commit is applied, which the commit is made to check. */
async function livingAmong(draft: CommitDraft, targets: readonly Key[]): Promise<KeySet> {
  const { backend, serializer } = draft.services
  const living = new KeySet()
  const [mortal, immortal] = [[] as Key[], [] as Key[]]
  for (const key of targets) {
    const mutation = draft.writeAt(key)?.mutation
    if (!mutation) (backend.catalog.rulesOf(key.kind).expiry ? mortal : immortal).push(key)
    else if (mutation.data !== undefined && !serializer.hasExpired(key, mutation)) living.add(key)
  }
  for (const [i, exists] of (await backend.exists(immortal, DETACHED)).entries()) {
    if (!exists) continue
    living.add(immortal[i]!)
    draft.check(immortal[i]!, true)
  }
  for (const pace = new Pace(); mortal.length > 0; ) {
    const keys = mortal.splice(0, pace.rows)
    const rows = await backend.read(keys, DETACHED)
    pace.note(rows)
    for (const [i, key] of keys.entries()) {
      if (!serializer.living(key, rows[i])) continue
      living.add(key)
      draft.check(key, rows[i]!.version)
    }
  }
  return living
}

/** `references` are all those that the commit's own writes have. */
async function checkDeletes(
  draft: CommitDraft,
  deletes: readonly IndexedWrite[],
  references: readonly Constrained[],
): Promise<void> {
  const { backend, serializer } = draft.services
  if (deletes.length === 0) return
  await workOutPending(
    draft,
    backend.catalog.references,
    new Set(deletes.map(({ mutation }) => mutation.key.namespace)),
  )
  const latches = deletes.map(({ mutation }) => latchOf(mutation.key))
  const rows = await backend.read(latches, DETACHED)
  for (const [i, latch] of latches.entries()) draft.check(latch, rows[i]?.version ?? false)
  const kept = new KeyMap<Constrained>()
  for (const reference of references.toReversed()) {
    const { mutation } = reference.write
    if (!serializer.hasExpired(mutation.key, mutation)) kept.set(reference.tuple.target!, reference)
  }

  // Only what has a latch has ever been referred to.
  await inParallel(
    [...deletes.keys()].filter((i) => rows[i]),
    async (i) => {
      const write = deletes[i]!
      const { key } = write.mutation
      const own = kept.get(key)
      const referrer = (await firstReferrer(draft, key)) ?? (own && { rule: own.rule, key: own.write.mutation.key })
      if (!referrer) return draft.add({ key: latches[i]!, data: undefined })
      const [row] = await backend.read([key], DETACHED)
      if (serializer.living(key, row)) write.refusal ??= referenced(key, referrer.key, referrer.rule)
      else draft.check(key, row?.version ?? false)
    },
  )
}

/** Among the entities that the commit does not write. */
async function firstReferrer(draft: CommitDraft, target: Key): Promise<{ rule: Rule; key: Key } | undefined> {
  const fields = fieldsText([target], localizer({ localize: (key) => key }, target.namespace))
  for (const rule of draft.services.backend.catalog.references) {
    for await (const { key } of holdersOf(draft, rule, target.namespace, fields))
      if (!draft.writeAt(key)) return { rule, key }
  }
  return undefined
}

function isDeleted(draft: CommitDraft, key: Key): boolean {
  const mutation = draft.writeAt(key)?.mutation
  return mutation !== undefined && mutation.data === undefined
}
