// The web application: the checks that every request passes, the routes, and the status of each error.

import { type KeySealer, KeytreeError, type Store } from '@keytree/key-core'
import { Hono } from 'hono'
import { bodyLimit } from 'hono/body-limit'
import { csrf } from 'hono/csrf'
import { HTTPException } from 'hono/http-exception'
import { secureHeaders } from 'hono/secure-headers'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import { accountRoutes } from './accounts.js'
import { issueRoutes } from './issues.js'
import { errorPage } from './pages/layout.js'
import { STYLE } from './pages/style.js'

const MAX_BODY_BYTES = 128 * 1024
const NO_SCRIPTS = { defaultSrc: ["'none'"], styleSrc: ["'self'"], formAction: ["'self'"], frameAncestors: ["'none'"] }

const MESSAGES: Partial<Record<number, string>> = {
  403: 'That form was sent from another site.',
  404: 'There is no such page.',
  413: 'That is too much text.',
}

export function createApp(store: Store, sealer: KeySealer): Hono {
  const app = new Hono()

  // With the default referrer policy, a browser would leave out the origin of a form.
  app.use(secureHeaders({ contentSecurityPolicy: NO_SCRIPTS, referrerPolicy: 'same-origin' }))
  app.use(csrf(), bodyLimit({ maxSize: MAX_BODY_BYTES }))
  app.use((c, next) => {
    c.header('cache-control', 'no-store')
    return next()
  })

  app.get('/', (c) => c.redirect('/issues'))
  app.get('/style.css', (c) => c.body(STYLE, 200, { 'content-type': 'text/css' }))
  app.route('/', accountRoutes(store))
  app.route('/issues', issueRoutes(store, sealer))

  app.notFound((c) => c.html(errorPage(MESSAGES[404]), 404))
  app.onError((error, c) => {
    const [status, message] = answerTo(error)
    if (status >= 500) console.error(error)
    return c.html(errorPage(message || MESSAGES[status]), status)
  })

  return app
}

/** A store's own message may name keys and hosts, so a visitor never sees it. */
function answerTo(error: Error): [status: ContentfulStatusCode, message?: string] {
  if (error instanceof HTTPException) return [error.status, error.message]
  if (error instanceof KeytreeError) {
    if (error.argument === 'cursor') return [400, 'The link to this page of the list is damaged.']
    switch (error.code) {
      // A forged token, another team's issue and a missing one all look the same.
      case 'INVALID_KEY':
      case 'WRONG_NAMESPACE':
      case 'NOT_FOUND':
        return [404]
      case 'UNAVAILABLE':
        return [503, 'The database is not answering. Try again soon.']
      case 'OUTCOME_UNKNOWN':
        return [503, 'The database stopped answering. Check whether your change was saved before you try again.']
    }
  }
  return [500, 'Something went wrong.']
}
