import { type Constraint, constraintsOf, type Release, seesValuesOf, type UserData } from './releases.js'

/** What one namespace really holds, with the users that have expired, by id. */
export interface Contents {
  readonly users: ReadonlyMap<number, UserData>
  readonly teams: ReadonlySet<string>
}

/** A put of a user, or the delete of a team. */
export type Change = { readonly id: number; readonly user: UserData } | { readonly team: string }

/** What the catalog must have made of the releases that it has met. */
export class Model {
  /** In the order in which it met them. `undefined` stands for a script that wrote before any release did. */
  readonly met: (Release | undefined)[] = []
  settled: Constraint[] = []
  /** Those that no prune has removed, with the ones that the newest release has dropped. */
  remaining: Constraint[] = []

  get newest(): Release | undefined {
    return this.met.at(-1)
  }

  isNewest(release: Release | undefined): boolean {
    return release !== undefined && release.name === this.newest?.name
  }

  /** A release is met by its first write or migration. */
  meet(release: Release | undefined): void {
    if (release ? !this.#isNew(release) : this.met.length > 0) return
    const declared = constraintsOf(release)
    this.settled = this.met.length === 0 ? declared : this.settled.filter((each) => isAmong(each, declared))
    this.remaining.push(...declared)
    this.met.push(release)
  }

  prune(release: Release): void {
    if (!this.isNewest(release)) return
    this.settled = constraintsOf(release)
    this.remaining = constraintsOf(release)
  }

  /** Whether a program finds a user; `undefined` if it lacks the upgrade through which the time of expiry is read. */
  isVisible(release: Release | undefined, user: UserData): boolean | undefined {
    const rule = release && this.#isNew(release) ? release : this.newest
    if (!hasExpired(rule, user)) return true
    return seesValuesOf(release, rule) ? false : undefined
  }

  /** The constraints that a write by this release must not break. */
  binding(release: Release | undefined): Constraint[] {
    return [...this.settled, ...constraintsOf(this.newest).filter((each) => each.isKnownTo(release))]
  }

  /** The settled constraints whose code this release lacks, so that it may not put a user. */
  lacking(release: Release | undefined): Constraint[] {
    return this.settled.filter((each) => !each.isKnownTo(release))
  }

  /** Whether the change makes a violation that was not there before. */
  breaks(constraint: Constraint, { users, teams }: Contents, change: Change): boolean {
    const living = [...users].filter(([, user]) => !hasExpired(this.newest, user))
    const holders = (held: string) => living.filter(([, user]) => constraint.of(user) === held).map(([id]) => id)
    if ('team' in change) return constraint.slot === 'team' && teams.has(change.team) && holders(change.team).length > 0
    const held = constraint.of(change.user)
    if (held === undefined || hasExpired(this.newest, change.user) || holders(held).includes(change.id)) return false
    return constraint.slot === 'team' ? !teams.has(held) : holders(held).length > 0
  }

  /** Whether the constraint would be broken after the change, which is the least that a refusal needs. */
  objects(constraint: Constraint, release: Release | undefined, { users, teams }: Contents, change: Change): boolean {
    const others = [...users].filter(
      ([id, user]) => this.isVisible(release, user) !== false && !('id' in change && id === change.id),
    )
    const isHeld = (held: string) => others.some(([, user]) => constraint.of(user) === held)
    if ('team' in change) return constraint.slot === 'team' && isHeld(change.team)
    const held = constraint.of(change.user)
    return held !== undefined && (constraint.slot === 'team' ? !teams.has(held) : isHeld(held))
  }

  #isNew({ name, version }: Release): boolean {
    return version >= (this.newest?.version ?? 0) && !this.met.some((each) => each?.name === name)
  }
}

export function hasExpired(release: Release | undefined, { until }: UserData): boolean {
  return release?.declared.expires !== undefined && until !== undefined && until.getTime() <= Date.now()
}

function isAmong({ name }: Constraint, constraints: readonly Constraint[]): boolean {
  return constraints.some((each) => each.name === name)
}
