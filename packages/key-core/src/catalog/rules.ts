import { type Declaration, labelOf } from '../kinds/declarations.js'
import type { Definition } from '../kinds/definition.js'
import {
  type Age,
  ageOf,
  declarationOf,
  type State,
  type StoredDeclaration,
  type StoredKind,
  signatureOf,
} from './stored.js'

/** A declaration of the catalog, as one store sees it. */
export interface Rule {
  readonly of: KindRules
  readonly stored: Readonly<StoredDeclaration>
  /** It is the store's own object, if the store declares it. */
  readonly declaration: Declaration
  readonly isOwn: boolean
  /** Whether the store can work its entries out. It cannot where it lacks a function, a codec or an upgrade. */
  readonly isKnown: boolean
  /**
   * Set for a list that is more than an index, where the store lacks only the codec or the upgrade. Its writes are pending,
   * and meanwhile keep the rule for values as they are written, since few upgrades change a property that a rule lists.
   */
  readonly isKeptAsWritten: boolean
}

/** What says when an entity expires. */
export interface Expiry {
  readonly declaration: Declaration
  /** False if the store lacks the function, the codec or the upgrade that it needs. */
  readonly isKnown: boolean
  readonly stored?: Rule['stored']
}

/** What holds for one kind: what the catalog says of it, together with the store's own definition, if it has one. */
export class KindRules {
  readonly kind: string
  readonly stored: Readonly<StoredKind> | undefined
  readonly definition: Definition | undefined
  readonly age: Age | undefined
  readonly all: readonly Rule[]
  /** Those that have entries. */
  readonly indexed: readonly Rule[]
  /** It is the newest definition's, even before the catalog has met that. */
  readonly expiry: Expiry | undefined
  /** What the store's own definition says. It stands in where `expiry` is not known. */
  readonly ownExpiry: Declaration | undefined
  /** False once the catalog says something else of the kind. */
  isCurrent = true

  constructor(kind: string, stored: StoredKind | undefined, definition: Definition | undefined) {
    this.kind = kind
    this.stored = stored
    this.definition = definition
    this.age = definition && ageOf(definition, stored)
    const own = new Map(definition?.declarations.map((each) => [signatureOf(each), each]))
    this.all = (stored?.declarations ?? []).map((each): Rule => {
      const read = declarationOf(each)
      const declared = own.get(signatureOf(read))
      const seesValues = read.transforms === undefined || read.transforms === definition?.transforms
      const isKnown = declared !== undefined || (read.list !== undefined && seesValues)
      const isKeptAsWritten = !isKnown && read.list !== undefined && read.type !== 'indexes'
      const isOwn = declared !== undefined
      return { of: this, stored: each, declaration: declared ?? read, isOwn, isKnown, isKeptAsWritten }
    })
    this.indexed = this.all.filter((rule) => !rule.stored.isNative)
    const declaration = definition?.declarations.find(isExpiry)
    this.ownExpiry = declaration
    this.expiry =
      this.age === 'unmet'
        ? declaration && (this.ruleFor(declaration) ?? { declaration, isKnown: true })
        : this.all.find((rule) => isExpiry(rule.declaration))
  }

  /** Whether any entity of the kind may have entries. */
  get hasEntries(): boolean {
    return this.indexed.length > 0 || (this.stored !== undefined && this.stored.dropped.length > 0)
  }

  ruleFor(declaration: Declaration): Rule | undefined {
    return this.all.find((rule) => rule.declaration === declaration)
  }
}

export function stateIn({ state, builtIn }: Rule['stored'], namespace: string): State {
  return builtIn?.find((each) => each.namespace === namespace)?.state ?? state
}

export function isBuilt(rule: Rule, namespace: string): boolean {
  return stateIn(rule.stored, namespace) !== 'building'
}

export function nameOfRule({ of, declaration }: Rule): string {
  return labelOf(of.kind, declaration)
}

function isExpiry({ type }: Declaration): boolean {
  return type === 'expires'
}
