// What the tracker refuses whatever its backend, and what it does when the backend fails.

import { sandbox, startProxy } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { startTracker, type Tracker } from '../../src/tracker/server.js'
import { issueForm, PASSWORD, Visitor } from './visitor.js'

let tracker: Tracker, ada: Visitor

beforeAll(async () => {
  tracker = await startTracker('sqlite::memory:', 0)
  ada = await new Visitor(tracker).signUp('ada')
  return tracker.close
})

test('a stranger is sent to log in', async () => {
  const issue = await ada.add({})
  const stranger = Object.assign(new Visitor(tracker), { cookie: 'tracker_login=__made-up__' })
  const pages = await Promise.all([
    ...['/issues', '/issues/new', issue].map((path) => stranger.get(path)),
    ...['/invitations', '/issues/new', issue].map((path) => stranger.post(path, issueForm({}))),
  ])
  expect(pages.map(({ location }) => location)).toEqual(Array(6).fill('/log-in'))
})

test('a form from another site, or from none, is refused', async () => {
  for (const headers of [{ origin: 'http://127.0.0.1:1', 'sec-fetch-site': 'same-site' }, { origin: 'null' }, {}]) {
    expect(await ada.post('/issues/new', issueForm({ labels: 'forged' }), headers)).toMatchObject({ status: 403 })
  }
  expect(await ada.get('/issues?label=forged')).toMatchObject({ status: 200, titles: [] })
})

test('the cookie is secure when the browser uses TLS', async () => {
  const proxied = { origin: 'https://127.0.0.1', 'sec-fetch-site': 'same-origin' }
  const { headers } = await new Visitor(tracker).post(
    '/log-in',
    { email: 'ada@example.com', password: PASSWORD },
    proxied,
  )
  expect(headers.get('set-cookie')).toContain('; Secure')
})

test('a page allows no script, and is not cached', async () => {
  for (const { headers } of [await ada.get('/issues'), await ada.get('/issues/forged')]) {
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; style-src/)
    expect(headers.get('cache-control')).toBe('no-store')
  }
})

test('a body that is too large, or is no form, is refused', async () => {
  const send = (type, body) =>
    ada.send('/issues/new', { method: 'POST', body, headers: { origin: tracker.url, 'content-type': type } })
  expect(await send('application/json', JSON.stringify(issueForm({})))).toMatchObject({ status: 400 })
  expect(await send('multipart/form-data; boundary=x', 'cut short')).toMatchObject({ status: 400 })
  expect(await ada.post('/issues/new', issueForm({ description: 'x'.repeat(140_000) }))).toMatchObject({ status: 413 })
})

test('labels that were accepted can be saved again as the form shows them', async () => {
  const issue = await ada.add({ labels: `a,${'b'.repeat(30)}` })
  const { text, version } = await ada.get(issue)
  const [, labels] = /name="labels" value="(.*?)"/.exec(text)
  expect(await ada.post(issue, issueForm({ labels, version }))).toMatchObject({ status: 303 })
  // In lower case, each of these is two characters.
  expect(await ada.post('/issues/new', issueForm({ labels: 'İ'.repeat(30) }))).toMatchObject({ status: 400 })
})

test.each([
  ['/issues/new', issueForm({ title: ' ' }), 'The title is missing.'],
  ['/issues/new', issueForm({ title: 'x'.repeat(201) }), 'The title may have 200 characters at most.'],
  ['/issues/new', issueForm({ status: 'lost' }), 'The status is one of open, started, closed.'],
  ['/issues/new', issueForm({ labels: [...'abcdefghijk'].join() }), 'An issue may have 10 labels at most.'],
  ['/sign-up', { team: 'T', name: 'N', email: 'nobody', password: PASSWORD }, 'That is not an email address.'],
  [
    '/sign-up',
    { team: 'T', name: 'N', email: 'n@example.com', password: 'short' },
    'The password needs at least 10 characters.',
  ],
])('a bad form to %s is shown again with its problem (%#)', async (path, fields, problem) => {
  const page = await ada.post(path, fields)
  expect(page).toMatchObject({ status: 400, problem })
  expect(page.text).not.toContain(PASSWORD)
})

test.each([
  ['/issues?status=lost', 400],
  ['/issues?page=%00', 400],
  ['/issues/KEY(Issue,1)', 404],
  ['/issues/%ff', 404],
  ['/join/made-up', 404],
  ['/nowhere', 404],
])('%s gives %i', async (path, status) => {
  expect(await ada.get(path)).toMatchObject({ status, heading: 'Sorry' })
})

describeOn('postgres', () => {
  test('while the backend is away the status is 503, and afterwards the tracker goes on', async () => {
    const place = sandbox('postgres')
    const { host } = new URL(place.url)
    const proxy = await startProxy(host)
    const own = await startTracker(place.storeUrl.replace(host, proxy.address), 0)
    onTestFinished(async () => {
      await own.close()
      await Promise.all([proxy[Symbol.asyncDispose](), place.dispose()])
    })
    const bob = await new Visitor(own).signUp('bob')
    using errors = vi.spyOn(console, 'error').mockImplementation(() => {})

    proxy.decide = () => 'request'
    expect(await bob.get('/issues')).toMatchObject({ status: 503, problem: expect.stringContaining('Try again soon') })
    expect(errors.mock.calls).toMatchObject([[{ code: 'UNAVAILABLE' }]])

    proxy.decide = () => undefined
    expect(await bob.get('/issues')).toMatchObject({ status: 200 })
  })
})
