// The kinds of the application whose store is in fixtures/format-1-release-2-*.json. release-2-history.ts says what it stored.

import { type AnyKind, kind } from '@keytree/key-core'

export const Team: AnyKind = kind('Team', { id: 'name' })

/** Its functions have no `version`. */
export const User: AnyKind = kind('User', {
  id: 'integer',
  unique: { login: ['login'], seat: ['room', 'desk'], email: (user) => user.email.toLowerCase() },
  indexes: {
    byRoom: ['room'],
    newest: [{ joined: 'desc' }],
    byTag: ['tags'],
    byBio: ['bio'],
    about: (user) => [[user.bio]],
  },
  references: { team: (user) => user.team },
})

export const Post: AnyKind = kind('Post', {
  id: 'integer',
  parent: User,
  version: 3,
  unique: { slug: { fields: ['slug'], parent: true } },
  indexes: {
    recent: { fields: [{ at: 'desc' }], ancestor: true },
    word: (post) => post.title.split(' ').map((word) => [word]),
  },
  references: { mentions: (post) => post.mentions },
})

export const Login: AnyKind = kind('Login', { id: 'name', expires: 'until' })

/** It is migrated in `acme` alone, so the default namespace still has the old shape. */
export const Profile: AnyKind = kind('Profile', {
  id: 'name',
  version: 2,
  upgrade: (stored) => ({ theme: 'light', ...stored }),
  indexes: { byTheme: ['theme'] },
})

export const Palette: AnyKind = kind('Palette', {
  id: 'name',
  codec: { encode: (colors) => [...colors], decode: (list) => new Set(list) },
  indexes: { color: (colors) => [...colors].map((color) => [color]) },
})

const byPrice = ['price'] as const

export const Product: AnyKind = kind('Product', { id: 'integer', indexes: { byPrice } })

/** `sku` and `byColor` were dropped, and not pruned. Their entries have missed a later write. */
export const EarlierProduct: AnyKind = kind('Product', {
  id: 'integer',
  unique: { sku: ['sku'] },
  indexes: { byPrice, byColor: ['color'] },
})

/** Members 1 and 2 break its unique value. */
export const Member: AnyKind = kind('Member', { id: 'integer', unique: { email: ['email'] } })

/** After it was built, a writer without `kinds` changed note 1, deleted note 2 and added note 4. */
export const Note: AnyKind = kind('Note', {
  id: 'integer',
  indexes: { byState: ['state'], state: (note) => [[note.state]] },
})

export const KINDS: readonly AnyKind[] = [Team, User, Post, Login, Profile, Palette, Product, Member, Note]

export const NAMESPACES: readonly string[] = ['', 'acme']
