// The routes that start a team, join one, and log in and out.

import { type KeyOf, KeytreeError, type Operations, type Store } from '@keytree/key-core'
import { type Context, Hono } from 'hono'
import { HTTPException } from 'hono/http-exception'
import type { z } from 'zod'
import { hashPassword, hashToken, isPassword, newToken } from './credentials.js'
import { JoinForm, LogInForm, readForm, SignUpForm } from './forms.js'
import { Invitation, Team, User } from './kinds.js'
import { endLogin, requireLogin, startLogin } from './logins.js'
import { invitationPage, joinPage, logInPage, signUpPage } from './pages/accounts.js'

const INVITATION_MILLISECONDS = 24 * 60 * 60 * 1000
const EMAIL_TAKEN = 'That email address already has an account.'

export function accountRoutes(store: Store): Hono {
  const routes = new Hono()

  /**
   * Adds a user to the team that `teamOf` gives, and logs them in. It is one transaction, so if the address is taken,
   * no team is made and no invitation is used up, and the answer is false.
   */
  async function register(
    c: Context,
    { name, email, password }: z.output<typeof JoinForm>,
    teamOf: (tx: Operations) => Promise<KeyOf<typeof Team>>,
  ): Promise<boolean> {
    const user = { name, email, password: await hashPassword(password) }
    try {
      const key = await store.transaction(async (tx) => tx.put((await teamOf(tx)).child(User), user))
      await startLogin(c, store, key)
      return true
    } catch (error) {
      if (error instanceof KeytreeError && error.constraint === 'email') return false
      throw error
    }
  }

  routes.get('/sign-up', (c) => c.html(signUpPage({ fields: {} })))

  routes.post('/sign-up', async (c) => {
    const { data, ...draft } = await readForm(c.req, SignUpForm)
    if (!data) return c.html(signUpPage(draft), 400)
    const isRegistered = await register(c, data, (tx) => tx.put(Team.key(), { name: data.team }))
    return isRegistered ? c.redirect('/issues', 303) : c.html(signUpPage({ ...draft, problems: [EMAIL_TAKEN] }), 409)
  })

  routes.post('/invitations', requireLogin(store), async (c) => {
    const token = newToken()
    const until = new Date(Date.now() + INVITATION_MILLISECONDS)
    await store.insert(Invitation.key(hashToken(token)), { team: c.var.member.key.parent, until })
    return c.html(invitationPage(c.var.member, `/join/${token}`), 201)
  })

  routes.get('/join/:token', async (c) => {
    await invitationOf(store, c.req.param('token'))
    return c.html(joinPage({ fields: {} }))
  })

  routes.post('/join/:token', async (c) => {
    const { data, ...draft } = await readForm(c.req, JoinForm)
    if (!data) return c.html(joinPage(draft), 400)
    const isRegistered = await register(c, data, async (tx) => {
      const invitation = await invitationOf(tx, c.req.param('token'))
      await tx.delete(invitation.key)
      return invitation.team
    })
    return isRegistered ? c.redirect('/issues', 303) : c.html(joinPage({ ...draft, problems: [EMAIL_TAKEN] }), 409)
  })

  routes.get('/log-in', (c) => c.html(logInPage({ fields: {} })))

  routes.post('/log-in', async (c) => {
    const { data, ...draft } = await readForm(c.req, LogInForm)
    if (!data) return c.html(logInPage(draft), 400)
    const user = await store.findUnique(User, 'email', data.email)
    const isRight = await isPassword(data.password, user?.value.password)
    if (!user || !isRight)
      return c.html(logInPage({ ...draft, problems: ['The address or the password is wrong.'] }), 403)
    await startLogin(c, store, user.key)
    return c.redirect('/issues', 303)
  })

  routes.post('/log-out', async (c) => {
    await endLogin(c, store)
    return c.redirect('/log-in', 303)
  })

  return routes
}

async function invitationOf(
  db: Operations,
  token: string,
): Promise<{ key: KeyOf<typeof Invitation>; team: KeyOf<typeof Team> }> {
  const key = Invitation.key(hashToken(token))
  const invitation = await db.get(key)
  if (!invitation) throw new HTTPException(404, { message: 'This invitation has been used, or has expired.' })
  return { key, team: invitation.team }
}
