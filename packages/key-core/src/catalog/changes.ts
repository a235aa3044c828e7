import { type Declaration, isConstraint } from '../kinds/declarations.js'
import type { Definition } from '../kinds/definition.js'
import {
  ageOf,
  declarationOf,
  hashOf,
  type State,
  type StoredCatalog,
  type StoredDeclaration,
  type StoredKind,
  signatureOf,
  specificationOf,
} from './stored.js'

// Each of these changes a fresh copy of the catalog, whose version has been raised already.

export interface Registration {
  readonly kind: string
  /** `undefined` if the store does not list the kind. */
  readonly definition: Definition | undefined
  /** Whether its indexes and constraints are added, to be built. A large kind gets them only from a migration. */
  readonly addsDeclarations: boolean
  /** Whether it is known to have no entities, provided that nobody has registered it. */
  readonly isEmptyIfNew: boolean
}

export interface Features {
  readonly hasNativeIndexes: boolean
  readonly hasOtherWriters: boolean
}

/** Records a kind and its definition. An earlier definition changes nothing. */
export function register(catalog: StoredCatalog, registration: Registration, features: Features): void {
  const { kind: name, definition, addsDeclarations } = registration
  const isNew = !kindIn(catalog, name)
  if (isNew)
    catalog.kinds.push({ name, definitions: definition ? [] : [''], version: 0, declarations: [], dropped: [] })
  const kind = kindIn(catalog, name)!
  if (!definition || ageOf(definition, kind) === 'earlier') return
  if (ageOf(definition, kind) === 'unmet') makeNewest(catalog, kind, definition)

  const present = new Set(kind.declarations.map(storedSignature))
  for (const declaration of definition.declarations.filter((each) => !present.has(signatureOf(each)))) {
    const { type } = declaration
    const isNative = isServedNatively(declaration, features.hasNativeIndexes)
    if (!addsDeclarations && !isNative && type !== 'expires') continue
    // Nobody writes a new kind yet. But those who use other kinds delete what it refers to, and may read what expires.
    const hasUsers = catalog.version > 1 || (type === 'expires' && features.hasOtherWriters)
    const needsFence = isNew
      ? hasUsers && (type === 'references' || type === 'expires')
      : !isNative || type === 'expires'
    const isBuilt = isNative || (isNew && registration.isEmptyIfNew && !needsFence)
    const isSettled = kind.definitions.length === 1 || undefined
    add(catalog, kind, declaration, {
      state: isBuilt ? 'readable' : 'building',
      isNative: isNative || undefined,
      isSettled,
    })
    if (needsFence) catalog.fence = catalog.version
    if (needsFence && type === 'expires') kind.expiryChanged = catalog.version
  }
}

export function add(
  catalog: StoredCatalog,
  kind: StoredKind,
  declaration: Declaration,
  status: Pick<StoredDeclaration, 'state' | 'isNative' | 'isSettled'>,
): void {
  kind.declarations.push({ index: ++catalog.lastIndex, ...specificationOf(declaration), ...status })
}

/** Whether a backend's own indexes stand in for the entries of a declaration. */
export function isServedNatively({ type, list }: Declaration, hasNativeIndexes: boolean): boolean {
  return hasNativeIndexes && list !== undefined && !isConstraint({ type })
}

function makeNewest(catalog: StoredCatalog, kind: StoredKind, definition: Definition): void {
  kind.definitions.push(hashOf(definition))
  kind.version = definition.version
  kind.hasSchema = definition.schema && true
  const undeclared = undeclaredIn(kind, definition)
  for (const each of undeclared) each.isSettled = undefined
  if (undeclared.some(({ type }) => type === 'expires')) kind.expiryChanged = catalog.version
  // These two delete or change data, so they do not wait for a prune.
  drop(
    catalog,
    kind,
    undeclared.filter(({ type }) => type === 'expires' || type === 'upgrade'),
  )
}

/** Drops what the newest definition does not declare, and settles what is built. */
export function prune(catalog: StoredCatalog, definition: Definition): void {
  const kind = kindIn(catalog, definition.name)
  if (!kind || ageOf(definition, kind) !== 'newest') return
  drop(catalog, kind, undeclaredIn(kind, definition))
  for (const each of kind.declarations.filter(({ state, isSettled }) => state !== 'building' && !isSettled)) {
    each.isSettled = true
    if (isConstraint(each)) catalog.fence = catalog.version
  }
}

function drop(catalog: StoredCatalog, kind: StoredKind, declarations: readonly StoredDeclaration[]): void {
  if (declarations.length === 0) return
  kind.declarations = kind.declarations.filter((each) => !declarations.includes(each))
  kind.dropped.push(...declarations.filter(({ isNative }) => !isNative).map(({ index }) => index))
  catalog.fence = catalog.version
}

/** Records the end of a backfill: in one namespace or, with none, in all. */
export function markBuilt(declaration: StoredDeclaration, state: State, namespace: string | undefined): void {
  if (namespace === undefined) {
    declaration.state = state
    declaration.builtIn = undefined
  } else if (declaration.state === 'building') {
    const others = declaration.builtIn?.filter((each) => each.namespace !== namespace) ?? []
    declaration.builtIn = [...others, { namespace, state }]
  } else if (state === 'violated') {
    declaration.state = state
  }
}

/** Records that some entity breaks a declaration that was built or, for `'building'`, that its index lacks one. */
export function markFlawed(catalog: StoredCatalog, index: number, state: State): void {
  for (const declaration of declarationsIn(catalog, [index])) {
    const before = JSON.stringify(declaration)
    if (declaration.state !== 'building') declaration.state = state
    declaration.builtIn = state === 'building' ? undefined : declaration.builtIn?.map((each) => ({ ...each, state }))
    if (JSON.stringify(declaration) !== before) catalog.fence = catalog.version
  }
}

/** Tells the stores that have the function to look for pending entities. */
export function markPending(catalog: StoredCatalog, declaration: StoredDeclaration): void {
  declaration.drainingSince = undefined
  if (declaration.pendingSince !== undefined) return
  declaration.pendingSince = catalog.version
  catalog.fence = catalog.version
}

export function kindIn(catalog: StoredCatalog, name: string): StoredKind | undefined {
  return catalog.kinds.find((kind) => kind.name === name)
}

/** Those of these indexes that the catalog still has. */
export function declarationsIn(catalog: StoredCatalog, indexes: readonly number[]): StoredDeclaration[] {
  return catalog.kinds.flatMap(({ declarations }) => declarations.filter(({ index }) => indexes.includes(index)))
}

function undeclaredIn(kind: StoredKind, definition: Definition): StoredDeclaration[] {
  const declared = new Set(definition.declarations.map(signatureOf))
  return kind.declarations.filter((each) => !declared.has(storedSignature(each)))
}

function storedSignature(declaration: StoredDeclaration): string {
  return signatureOf(declarationOf(declaration))
}
