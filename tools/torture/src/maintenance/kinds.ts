import { type AnyKind, type Field, type Key, type Kind, kind, shape } from '@keytree/key-core'

export const NAMESPACES: string[] = ['', 'acme']
export const TEAMS: string[] = ['Red', 'Green', 'Blue']

export interface User {
  readonly email: string
  readonly handle: string
  readonly team: string
  readonly group: Key
  /** How often each writer has changed it. */
  readonly changes: readonly number[]
  readonly roles?: readonly string[]
}

/** It changes what an index of both versions holds. */
export function upgrade(stored: User): User {
  return { ...stored, team: stored.team.toLowerCase(), roles: stored.roles ?? ['member'] }
}

/** Two versions of one application's kind. */
export const USERS: Readonly<Record<'old' | 'new', Kind<User, 'User', 'integer', undefined>>> = {
  old: kind('User', {
    id: 'integer',
    value: shape<User>(),
    version: 1,
    unique: { email: ['email'] },
    indexes: { byTeam: ['team'], letter: ({ team }): Field[][] => [[team[0]!]] },
  }),
  new: kind('User', {
    id: 'integer',
    value: shape<User>(),
    version: 2,
    upgrade,
    unique: { email: ['email'], handle: ({ handle }) => handle },
    indexes: { byTeam: ['team'], byRole: ['roles'], letter: ({ team }): Field[][] => [[team.at(-1)!]] },
    references: { group: ({ group }) => group },
  }),
}

export interface Member {
  readonly email: string
}

/** Neither declaration is one that Datastore's own indexes could serve. */
export function memberKind(name: string): Kind<Member, string, 'integer', undefined> {
  return kind(name, {
    id: 'integer',
    value: shape<Member>(),
    unique: { email: ['email'] },
    indexes: { byEmail: ({ email }): Field[][] => [[email]] },
  })
}

export const LOGIN: AnyKind = kind('Login', {
  id: 'integer',
  value: shape<{ token: number; until: Date }>(),
  expires: 'until',
  unique: { token: ['token'] },
})
