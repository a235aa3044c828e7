// All that the tracker stores. Each team has a namespace for its issues. The rest is in the default namespace, since an
// email address or a cookie must be looked up before the team is known.

import { type KeyOf, kind, shape } from '@keytree/key-core'
import type { HashedPassword } from './credentials.js'

/** Random bytes that every process of the tracker shares. */
export const Secret = kind('Secret', { id: 'name', value: shape<Uint8Array>() })

export const Team = kind('Team', { id: 'integer', value: shape<{ name: string }>() })

export const User = kind('User', {
  parent: Team,
  id: 'integer',
  value: shape<{ name: string; email: string; password: HashedPassword }>(),
  unique: { email: { fields: ['email'], ignoreCase: true } },
})

/** Its name is the hash of the token in a browser's cookie. */
export const Login = kind('Login', {
  id: 'name',
  value: shape<{ user: KeyOf<typeof User>; until: Date }>(),
  expires: 'until',
})

/** Its name is the hash of the token in a link. */
export const Invitation = kind('Invitation', {
  id: 'name',
  value: shape<{ team: KeyOf<typeof Team>; until: Date }>(),
  expires: 'until',
})

export const STATUSES = ['open', 'started', 'closed'] as const

export interface IssueData {
  title: string
  description: string
  status: (typeof STATUSES)[number]
  labels: string[]
  author: KeyOf<typeof User>
  created: Date
}

/** In version 1, an issue was either closed or not, and had no labels. */
type FirstIssueData = Omit<IssueData, 'status' | 'labels'> & { closed: boolean }

export const Issue = kind('Issue', {
  id: 'integer',
  value: shape<IssueData>(),
  version: 2,
  upgrade(stored: IssueData | FirstIssueData): IssueData {
    if ('status' in stored) return stored
    const { closed, ...kept } = stored
    return { ...kept, status: closed ? 'closed' : 'open', labels: [] }
  },
  // One for each way to filter the list.
  indexes: {
    newest: [{ created: 'desc' }],
    byStatus: ['status', { created: 'desc' }],
    byLabel: ['labels', { created: 'desc' }],
    byBoth: ['status', 'labels', { created: 'desc' }],
  },
})
