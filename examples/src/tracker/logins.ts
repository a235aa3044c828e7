// Who is making a request, and which part of the store they may reach.

import type { KeyOf, Store } from '@keytree/key-core'
import type { Context, MiddlewareHandler } from 'hono'
import { deleteCookie, getCookie, setCookie } from 'hono/cookie'
import { hashToken, newToken } from './credentials.js'
import { Login, type User } from './kinds.js'

const COOKIE = 'tracker_login'
const LOGIN_SECONDS = 7 * 24 * 60 * 60

export interface Member {
  key: KeyOf<typeof User>
  name: string
  teamName: string
}

/** What `requireLogin` gives the routes behind it. `tenant` is a view of the store that holds their team's issues. */
export interface LoggedIn {
  Variables: { member: Member; tenant: Store }
}

export async function startLogin(c: Context, store: Store, user: KeyOf<typeof User>): Promise<void> {
  const token = newToken()
  await store.insert(Login.key(hashToken(token)), { user, until: new Date(Date.now() + LOGIN_SECONDS * 1000) })
  // Behind a proxy that ends TLS, only the form's origin tells that the browser uses it.
  const secure = c.req.header('origin')?.startsWith('https:')
  setCookie(c, COOKIE, token, { httpOnly: true, sameSite: 'Lax', secure, maxAge: LOGIN_SECONDS })
}

export async function endLogin(c: Context, store: Store): Promise<void> {
  const token = getCookie(c, COOKIE)
  if (token) await store.delete(Login.key(hashToken(token)))
  deleteCookie(c, COOKIE)
}

export function requireLogin(store: Store): MiddlewareHandler<LoggedIn> {
  return async (c, next) => {
    const token = getCookie(c, COOKIE)
    // A login that has expired is absent, whether or not it has been swept.
    const login = token && (await store.get(Login.key(hashToken(token))))
    if (!login) return c.redirect('/log-in', 303)

    const [user, team] = await store.getMany([login.user, login.user.parent])
    if (!user || !team) return c.redirect('/log-in', 303)

    c.set('member', { key: login.user, name: user.name, teamName: team.name })
    c.set('tenant', store.namespace(`team-${login.user.parent.id}`))
    return next()
  }
}
