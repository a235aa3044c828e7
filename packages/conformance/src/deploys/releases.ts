import { type AnyKind, type Field, Key, kind } from '@keytree/key-core'

export interface UserData {
  readonly email: string
  readonly handle: string
  readonly role: string
  readonly age: number
  readonly tags?: readonly string[]
  readonly team?: Key
  readonly until?: Date
}

/** A whole number below the bound. */
export type Random = (bound: number) => number

export function pick<T>(random: Random, items: readonly T[]): T {
  return items[random(items.length)]!
}

/** The ways in which a release may declare each thing, besides not at all. */
const CHOICES = {
  email: [['email'], { fields: ['email'], ignoreCase: true }, (user: UserData) => user.email],
  handle: [['handle'], (user: UserData) => user.handle, (user: UserData) => user.handle.slice(1)],
  listed: [['role'], ['role', { age: 'desc' }], ['tags']],
  derived: [
    (user: UserData): Field[][] => [[user.role[0]!]],
    (user: UserData): Field[][] => (user.tags ?? []).map((tag) => [tag]),
  ],
  team: ['team', (user: UserData) => user.team],
  expires: ['until'],
  upgrade: [
    (user: UserData): UserData => ({ ...user, role: user.role.toLowerCase(), tags: user.tags ?? ['a'] }),
    (user: UserData): UserData => ({ ...user, email: user.email.toLowerCase() }),
  ],
}

type Slot = keyof typeof CHOICES
const SLOTS = Object.keys(CHOICES) as Slot[]

export interface Declared {
  readonly email?: object | undefined
  readonly handle?: object | undefined
  readonly listed?: readonly unknown[] | undefined
  readonly derived?: ((user: UserData) => Field[][]) | undefined
  readonly team?: string | object | undefined
  readonly expires?: string | undefined
  readonly upgrade?: ((user: UserData) => UserData) | undefined
}

/** One definition of the kind User. */
export interface Release {
  readonly version: number
  readonly declared: Declared
  readonly kind: AnyKind
  /** Releases that declare the same have the same name. */
  readonly name: string
}

export interface Constraint {
  readonly slot: 'email' | 'handle' | 'team'
  /** It differs wherever the declaration may mean something else. */
  readonly name: string
  /** Whether a writer has the function and the upgrade that it needs. */
  isKnownTo(writer: Release | undefined): boolean
  /** The unique value or the target of a stored user. */
  of(stored: UserData): string | undefined
}

/** Adds, changes, drops or restores some declarations. It raises the version where a function changes, and at times besides. */
export function nextRelease(random: Random, earlier: readonly Release[]): Release {
  const last = earlier.at(-1)
  const declared: Record<string, unknown> = {
    ...(earlier.length > 1 && random(4) === 0 ? earlier.at(-2) : last)?.declared,
  }
  for (let changes = last ? 1 + random(2) : 7; changes > 0; changes--) {
    const slot = pick(random, SLOTS)
    declared[slot] = declared[slot] && random(2) ? undefined : pick<unknown>(random, CHOICES[slot])
  }
  const redefines = ({ version, declared: other }: Release) =>
    version === last!.version &&
    SLOTS.some(
      (slot) =>
        [declared[slot], other[slot]].every((each) => typeof each === 'function') && declared[slot] !== other[slot],
    )
  const mustRaise = earlier.some(redefines) || declared.upgrade !== last?.declared.upgrade
  return releaseOf((last?.version ?? 0) + Number(mustRaise || random(3) === 0), declared)
}

function releaseOf(version: number, declared: Declared): Release {
  const { email, handle, listed, derived, team, expires, upgrade } = declared
  const given = (group: object) => Object.fromEntries(Object.entries(group).filter(([, each]) => each !== undefined))
  const options = {
    id: 'integer',
    unique: given({ email, handle }),
    indexes: given({ listed, derived }),
    references: given({ team }),
    ...given({ version: version || undefined, expires, upgrade }),
  }
  const slots = SLOTS.filter((slot) => declared[slot]).map((slot) => choiceName(slot, declared))
  return { version, declared, kind: kind('User', options as never), name: `version ${version} (${slots.join(', ')})` }
}

function choiceName(slot: Slot, declared: Declared): string {
  const way = typeof declared[slot] === 'function' ? 'function ' : ''
  return `${slot} ${way}${(CHOICES[slot] as unknown[]).indexOf(declared[slot])}`
}

/** A stored user as the release reads it. A script has no release. */
export function seenBy(release: Release | undefined, stored: UserData): UserData {
  return release?.declared.upgrade?.(stored) ?? stored
}

/** Whether a program can read values as the release does. */
export function seesValuesOf(program: Release | undefined, release: Release | undefined): boolean {
  const upgrade = release?.declared.upgrade
  return !upgrade || (program?.declared.upgrade === upgrade && program.version === release.version)
}

export function constraintsOf(release: Release | undefined): Constraint[] {
  if (!release) return []
  const { declared, version } = release
  return (['email', 'handle', 'team'] as const).flatMap((slot) => {
    const rule = declared[slot]
    if (!rule) return []
    const needsCode = typeof rule === 'function' || declared.upgrade !== undefined
    const name = [
      choiceName(slot, declared),
      needsCode && `of version ${version}`,
      declared.upgrade && 'after an upgrade',
    ]
    function of(stored: UserData): string | undefined {
      const user = seenBy(release, stored)
      const field: string | Key | undefined = typeof rule === 'function' ? rule(user) : user[slot]
      if (field instanceof Key) return String(field.id)
      return 'ignoreCase' in Object(rule) ? field?.toLowerCase() : field
    }
    const isKnownTo = (writer: Release | undefined) =>
      typeof rule === 'function'
        ? writer?.version === version && writer.declared[slot] === rule && writer.declared.upgrade === declared.upgrade
        : seesValuesOf(writer, release)
    return { slot, name: name.filter(Boolean).join(' '), isKnownTo, of }
  })
}
