import { expect } from 'vitest'

export const PASSWORD = 'correct horse'

/** A browser with one cookie, which follows no redirect. */
export class Visitor {
  cookie = ''

  constructor(tracker) {
    this.tracker = tracker
  }

  get(path) {
    return this.send(path, {})
  }

  post(path, fields = {}, headers = { origin: this.tracker.url }) {
    return this.send(path, { method: 'POST', body: new URLSearchParams(fields), headers })
  }

  async send(path, { headers: own, ...request }) {
    const init = { ...request, headers: { ...own, cookie: this.cookie }, redirect: 'manual' }
    const response = await fetch(this.tracker.url + path, init)
    const { status, headers } = response
    this.cookie = headers.get('set-cookie')?.split(';')[0] ?? this.cookie
    return pageOf({ status, headers, location: headers.get('location'), text: await response.text() })
  }

  async signUp(name, path = '/sign-up') {
    const fields = { team: `Team of ${name}`, name, email: `${name}@example.com`, password: PASSWORD }
    expect(await this.post(path, fields)).toMatchObject({ status: 303, location: '/issues' })
    return this
  }

  logIn(name, password = PASSWORD) {
    return this.post('/log-in', { email: `${name}@example.com`, password })
  }

  /** Gives the new issue's path. */
  async add(fields) {
    const { status, location } = await this.post('/issues/new', issueForm(fields))
    expect(status).toBe(303)
    return location
  }
}

export function issueForm(fields) {
  return { title: 'A title', description: '', status: 'open', labels: '', ...fields }
}

function pageOf(response) {
  const find = (pattern) => pattern.exec(response.text)?.[1].replaceAll('&amp;', '&')
  return {
    ...response,
    heading: find(/<h1>(.*?)<\/h1>/),
    problem: find(/role="alert">(.*?)</),
    version: find(/name="version" value="(.*?)"/),
    invitation: find(/href="(\/join\/.*?)"/),
    previous: find(/rel="prev" href="(.*?)"/),
    next: find(/rel="next" href="(.*?)"/),
    titles: Array.from(response.text.matchAll(/<li><a href=".*?">(.*?)<\/a>/g), ([, title]) => title),
  }
}
