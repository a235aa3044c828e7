import { sha256 } from '../bytes/sha256.js'
import type { Rule } from '../catalog/rules.js'
import type { KeytreeError } from '../errors.js'
import type { Call } from '../io/call.js'
import type { Key } from '../key/key.js'
import type { Tuple } from '../kinds/tuples.js'
import type { Services } from '../writes/services.js'
import { dangling, type Finding, taken } from '../writes/violations.js'
import { type Fill, upgradeOf } from './backfill.js'

/** Finds what a backfill of these rules would, and writes nothing. It must be given all entities of the kind. */
export function dryFill(services: Services, rules: readonly Rule[], call: Call): Fill {
  const { backend, serializer } = services
  const claimed = new Set<number>()
  const ruleOf = ({ declaration }: Pick<Tuple, 'declaration'>) =>
    rules.find((rule) => rule.declaration === declaration)!
  const upgrade = rules.find(({ stored }) => stored.type === 'upgrade')

  return async (reads) => {
    const findings: Finding[] = []
    const note = (rule: Rule, key: Key, error: KeytreeError) =>
      void findings.push({ key, error, index: rule.stored.index })
    const references: [Key, Tuple][] = []
    let upgraded = 0
    for (const read of reads) {
      const { key, row } = read
      if (upgrade && (await upgradeOf(services, read, (_, error) => note(upgrade, key, error)))) upgraded++
      const declarations = rules.map(({ declaration }) => declaration)
      const tuples = serializer.tuples(key, row!.data, declarations, (error, declaration) =>
        note(ruleOf({ declaration }), key, error),
      )
      for (const tuple of serializer.hasExpired(key, row!) ? [] : tuples) {
        // A target that can expire may have been there when the reference was made.
        if (tuple.target && !backend.catalog.rulesOf(tuple.target.kind).expiry) references.push([key, tuple])
        if (tuple.declaration.type !== 'unique') continue
        const hash = hashOf(`${tuple.declaration.name} ${key.namespace} ${tuple.fields}`)
        if (claimed.has(hash)) note(ruleOf(tuple), key, taken(ruleOf(tuple), key))
        claimed.add(hash)
      }
    }
    const found = await backend.exists(
      references.map(([, { target }]) => target!),
      call,
    )
    for (const [key, tuple] of references.filter((_, i) => !found[i]))
      note(ruleOf(tuple), key, dangling(ruleOf(tuple), key, tuple.target!))
    return { findings, upgraded }
  }
}

/** 53 bits, so that a million claims take little room and are most unlikely to collide. */
function hashOf(text: string): number {
  return Number(new DataView(sha256(new TextEncoder().encode(text)).buffer).getBigUint64(0) >> 11n)
}
