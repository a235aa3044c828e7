import {
  declarationsIn,
  type Features,
  isServedNatively,
  markPending,
  type Registration,
  register,
} from '../catalog/changes.js'
import { isBuilt, type KindRules, nameOfRule, type Rule } from '../catalog/rules.js'
import type { StoredCatalog } from '../catalog/stored.js'
import { hasCode, KeytreeError } from '../errors.js'
import { IdAllocator } from '../ids/allocator.js'
import type { Backend } from '../io/backend.js'
import { changeCatalog } from '../io/bookkeeping.js'
import { type Call, DETACHED } from '../io/call.js'
import type { Mutation } from '../io/mutation.js'
import { wholeRange } from '../io/ranges.js'
import type { Scope } from '../io/scope.js'
import { Serializer } from '../io/serializer.js'
import { type Declaration, isConstraint, labelOf } from '../kinds/declarations.js'
import type { Registrar, Services } from '../writes/services.js'
import { unbuilt } from '../writes/violations.js'
import { eachPage, fill, indexesOf } from './backfill.js'
import { allNamespaces } from './namespaces.js'
import { fillPending, pendingRange } from './pending.js'
import { judge, recordBuilt, type Verdicts } from './states.js'

/** The most entities that a call builds or works out before it does its own work. Any more need a migration. */
const SMALL_KIND = 10_000

export function servicesOf(
  backend: Backend,
  scope: Scope,
  { policy, maxValueBytes }: { readonly policy: 'scattered' | 'sequential'; readonly maxValueBytes: number },
): Services {
  const services: Services = {
    backend,
    serializer: new Serializer(backend, scope, maxValueBytes),
    ids: new IdAllocator(backend, policy),
    registrar: new KindRegistrar(backend, () => services),
  }
  return services
}

export function featuresOf({ adapter, manifest }: Backend): Features {
  return { hasNativeIndexes: adapter.datastore !== undefined, hasOtherWriters: manifest.hasOtherWriters === true }
}

/** What some writes need of one kind in one namespace. */
interface Use {
  readonly kind: string
  readonly namespace: string
  /** `'targets'` is for a kind whose references may lead to what is deleted. */
  readonly access: 'puts' | 'deletes' | 'targets' | 'backfills'
}

class KindRegistrar implements Registrar {
  readonly #backend: Backend
  readonly #services: () => Services
  /** The listed kinds that declare references. */
  readonly #referring: readonly string[]
  /** The kinds whose declarations only a migration can build. */
  readonly #large = new Set<string>()
  /** Work that the calls which need it share, by what it is for. */
  readonly #underWay = new Map<string, Promise<unknown>>()

  constructor(backend: Backend, services: () => Services) {
    this.#backend = backend
    this.#services = services
    const listed = [...backend.catalog.listed.values()]
    this.#referring = listed
      .filter(({ declarations }) => declarations.some(({ type }) => type === 'references'))
      .map(({ name }) => name)
  }

  prepare(writes: readonly Mutation[], isMigration: boolean): Promise<void> | undefined {
    const uses = new Map<string, Use>()
    const consider = (use: Use) => {
      if (!this.#isReady(use, isMigration)) uses.set(`${use.access} ${use.namespace} ${use.kind}`, use)
    }
    let before: Mutation | undefined
    for (const write of writes) {
      const { kind, namespace } = write.key
      const isDelete = write.data === undefined
      const isLikeBefore =
        kind === before?.key.kind && namespace === before.key.namespace && isDelete === (before.data === undefined)
      if (isLikeBefore) continue
      before = write
      if (write.backfill) {
        consider({ kind, namespace, access: 'backfills' })
        continue
      }
      consider({ kind, namespace, access: isDelete ? 'deletes' : 'puts' })
      if (isDelete) for (const referring of this.#referring) consider({ kind: referring, namespace, access: 'targets' })
    }
    return uses.size > 0 ? this.#backend.during(this.#makeReady([...uses.values()], isMigration)) : undefined
  }

  async workOutPending(rule: Rule, namespace: string, call: Call): Promise<boolean> {
    const count = await this.#backend.count(pendingRange(rule, namespace), SMALL_KIND + 1, call)
    // The migrations of a newer definition lack these functions, so an earlier one catches up by itself, a bound at a time.
    if (count === 0 || (count > SMALL_KIND && rule.of.age !== 'earlier')) return count === 0
    try {
      let done = 0
      for await (const page of fillPending(this.#services(), rule, namespace, call)) {
        done += page.count
        if (done > SMALL_KIND && count > SMALL_KIND) return false
      }
      return true
    } catch (error) {
      // A role that may only read is refused for good. Any other failure is the caller's to hear of.
      if (
        error instanceof KeytreeError &&
        !error.retryable &&
        (hasCode(error, 'UNAVAILABLE') || hasCode(error, 'UNSUPPORTED'))
      )
        return false
      throw error
    }
  }

  #isReady(use: Use, isMigration: boolean): boolean {
    if (!this.#backend.isFenced(this.#fenceFor(use))) return false
    if (!isMigration && (this.#isUnregistered(use) || this.#hasWorkToBuild(use) || this.#refusalOf(use))) return false
    return this.#lacked(use).every(mayBePending)
  }

  /** The rules for which these writes mark their entities as pending. */
  #lacked({ kind, access }: Use): Rule[] {
    return this.#backend.catalog
      .rulesOf(kind)
      .indexed.filter(
        (rule) => !rule.isKnown && (access === 'puts' || (access === 'backfills' && rule.stored.type === 'expires')),
      )
  }

  /** The version of the catalog that all other stores must know before these writes land. */
  #fenceFor(use: Use): number {
    const { age, stored } = this.#backend.catalog.rulesOf(use.kind)
    const own = (age === 'newest' && stored!.expiryChanged) || 0
    return this.#lacked(use).reduce((version, rule) => Math.max(version, rule.stored.pendingSince ?? 0), own)
  }

  /** Each step starts from a fresh catalog, so that no write is refused by an old one. */
  async #makeReady(uses: readonly Use[], isMigration: boolean): Promise<void> {
    const backend = this.#backend
    await backend.reloadCatalog(DETACHED)
    if (!isMigration) {
      await this.#register(uses.filter((use) => this.#isUnregistered(use) && !this.#needsSize(use)))
      for (const use of uses) {
        const isDue = () => this.#isUnregistered(use) || this.#hasWorkToBuild(use)
        while (isDue()) await this.#shared(`build ${use.kind}`, () => this.#buildIfSmall(use))
      }
      for (const use of uses) {
        const refusal = this.#refusalOf(use)
        if (refusal) throw refusal
      }
    }
    const indexes = indexesOf(uses.flatMap((use) => this.#lacked(use)).filter((rule) => !mayBePending(rule)))
    const markAll = (catalog: StoredCatalog) => {
      for (const each of declarationsIn(catalog, indexes)) markPending(catalog, each)
    }
    if (indexes.length > 0) await this.#shared(`mark ${indexes}`, () => changeCatalog(backend, markAll, DETACHED))
    await backend.fence(
      uses.reduce((version, use) => Math.max(version, this.#fenceFor(use)), 0),
      DETACHED,
    )
  }

  /** For kinds that have nothing to build, or no entities to build it for. */
  async #register(uses: readonly Use[]): Promise<void> {
    if (uses.length === 0) return
    const backend = this.#backend
    const features = featuresOf(backend)
    const kinds = [...new Set(uses.map(({ kind }) => kind))]
    await this.#shared(`register ${JSON.stringify(kinds)}`, () =>
      changeCatalog(
        backend,
        (catalog) => {
          // A new application's references need no fence if they are there before anything can be deleted.
          const referring = catalog.version === 1 && !features.hasOtherWriters ? this.#referring : []
          for (const kind of [...kinds, ...referring])
            register(catalog, this.#registration(kind, true, !features.hasOtherWriters), features)
        },
        DETACHED,
      ),
    )
  }

  async #buildIfSmall(use: Use): Promise<void> {
    const [backend, services] = [this.#backend, this.#services()]
    const { kind } = use
    const all = await allNamespaces(backend, DETACHED)
    let size = 0
    for (const name of all ?? [use.namespace]) {
      if (size <= SMALL_KIND) size += await backend.count(wholeRange(name, kind), SMALL_KIND + 1 - size, DETACHED)
    }
    const registration = this.#registration(kind, size <= SMALL_KIND, all !== undefined && size === 0)
    await changeCatalog(backend, (catalog) => register(catalog, registration, featuresOf(backend)), DETACHED)
    // To store upgraded values would change data, which is for a migration to do.
    const isDue = (rule: Rule) =>
      rule.isOwn && !isBuilt(rule, use.namespace) && (size === 0 || rule.stored.type !== 'upgrade')
    const rules = backend.catalog.rulesOf(kind).indexed.filter(isDue)
    if (size > SMALL_KIND) return void this.#large.add(kind)
    if (rules.length === 0) return
    await backend.fence(backend.catalog.stored.fence, DETACHED)
    const verdicts: Verdicts = new Map()
    // A writer under the earlier catalog may have begun a namespace since they were listed.
    for (const namespace of (all && (await allNamespaces(backend, DETACHED))) ?? [use.namespace]) {
      const pages = eachPage(services, { namespace, kind }, (reads) => fill(services, rules, reads, DETACHED), DETACHED)
      for await (const { findings } of pages) judge(verdicts, rules, findings)
    }
    await recordBuilt(backend, rules, all ? undefined : [use.namespace], verdicts, DETACHED)
    if ([...verdicts.values()].includes('building')) this.#large.add(kind)
  }

  #registration(kind: string, addsDeclarations: boolean, isEmptyIfNew: boolean): Registration {
    return { kind, definition: this.#backend.catalog.listed.get(kind), addsDeclarations, isEmptyIfNew }
  }

  #isUnregistered({ kind }: Use): boolean {
    const { stored, age } = this.#backend.catalog.rulesOf(kind)
    return !stored || age === 'unmet'
  }

  #needsSize(use: Use): boolean {
    const rules = this.#backend.catalog.rulesOf(use.kind)
    return (
      (rules.stored !== undefined || this.#backend.manifest.hasOtherWriters === true) &&
      this.#unbuilt(rules, use).length > 0
    )
  }

  #hasWorkToBuild(use: Use): boolean {
    const rules = this.#backend.catalog.rulesOf(use.kind)
    return !this.#large.has(use.kind) && this.#unbuilt(rules, use).some(({ type }) => type !== 'upgrade')
  }

  /** The store's own declarations that need a backfill. What the catalog lacks, an earlier definition does without. */
  #unbuilt(rules: KindRules, { namespace }: Use): readonly Declaration[] {
    const hasNativeIndexes = this.#backend.adapter.datastore !== undefined
    return (rules.definition?.declarations ?? []).filter((declaration) => {
      const rule = rules.ruleFor(declaration)
      return rule
        ? !isBuilt(rule, namespace)
        : rules.age !== 'earlier' && !isServedNatively(declaration, hasNativeIndexes)
    })
  }

  #refusalOf(use: Use): KeytreeError | undefined {
    const { kind, access } = use
    if (access === 'deletes') return undefined
    const rules = this.#backend.catalog.rulesOf(kind)
    const own = this.#unbuilt(rules, use).find((each) =>
      access === 'puts' ? isConstraint(each) : each.type === 'references',
    )
    if (own) return unbuilt(labelOf(kind, own), own.name)
    const lacked =
      access === 'puts' &&
      rules.indexed.find(({ isKnown, stored }) => !isKnown && stored.isSettled && isConstraint(stored))
    if (!lacked) return undefined
    const need = lacked.stored.list ? "the kind's codec or upgrade" : 'a function'
    const cure = rules.definition
      ? `Use the newest definition of ${kind}`
      : `List the kind in createStore's kinds, or give the command --kinds`
    const message = `Cannot store a ${kind}: the constraint ${nameOfRule(lacked)} needs ${need}, which this store lacks. ${cure}.`
    return new KeytreeError('UNSUPPORTED', message, { constraint: lacked.stored.name })
  }

  #shared(purpose: string, work: () => Promise<unknown>): Promise<unknown> {
    const shared = this.#underWay.get(purpose) ?? work().finally(() => this.#underWay.delete(purpose))
    this.#underWay.set(purpose, shared)
    return shared
  }
}

function mayBePending({ stored }: Rule): boolean {
  return stored.pendingSince !== undefined && stored.drainingSince === undefined
}
