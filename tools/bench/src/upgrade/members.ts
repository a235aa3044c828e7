import { type AnyKind, kind, shape } from '@keytree/key-core'
import { type User, userOf } from '../data.js'

export interface Member extends User {
  readonly team: string
}

export const MEMBER: AnyKind = kind('Member', {
  id: 'integer',
  value: shape<Member>(),
  unique: { name: ['name'] },
  indexes: { byTeam: ['team'] },
})

export const TEAMS = 100

export function memberOf(id: number): Member {
  return { ...userOf(id), name: `user-${id}`, team: `team-${id % TEAMS}` }
}
