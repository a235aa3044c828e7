import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { chromium } from 'playwright-core'
import { expect, onTestFinished, test } from 'vitest'
import { CHROMIUM_FLAGS, findChromium } from './chromium.js'
import { ROOT } from './shell.js'

const MARKUP = '<img src=x onerror="alert(1)"> & </textarea>'

async function startTracker() {
  const env = { ...process.env, KEYTREE_STORE: 'sqlite::memory:', PORT: '0' }
  const main = join(ROOT, 'examples/dist/tracker/main.js')
  const child = spawn(process.execPath, [main], { env, stdio: ['ignore', 'pipe', 'inherit'] })
  onTestFinished(() => void child.kill())
  return /http:\S+/.exec(await once(child.stdout, 'data'))[0]
}

/** Clicks a link or a button, and waits for the page that it leads to. */
async function follow(page, name) {
  await Promise.all([page.waitForEvent('load'), page.getByText(name, { exact: true }).last().click()])
}

async function submit(page, fields, button) {
  for (const [label, text] of Object.entries(fields)) await page.getByLabel(label).fill(text)
  await follow(page, button)
}

const heading = (page) => page.locator('h1').textContent()
const titles = (page) => page.locator('li a').allTextContents()

test('two colleagues use the tracker in a browser', async () => {
  const baseURL = await startTracker()
  const browser = await chromium.launch({ executablePath: await findChromium(), args: CHROMIUM_FLAGS })
  onTestFinished(() => browser.close())
  const [ada, bob] = [await browser.newPage({ baseURL }), await browser.newPage({ baseURL })]

  // Ada starts a team, and Bob joins it.
  await ada.goto('/')
  await follow(ada, 'Start a team')
  await submit(
    ada,
    { Team: 'Engines', 'Your name': 'Ada', Email: 'ada@example.com', Password: 'correct horse' },
    'Sign up',
  )
  expect(await ada.evaluate('document.cookie')).toBe('')
  await follow(ada, 'Invite')
  await bob.goto(await ada.getByText('this link').getAttribute('href'))
  await submit(bob, { 'Your name': MARKUP, Email: 'bob@example.com', Password: 'battery staple' }, 'Join')

  // His markup stays text.
  await follow(bob, 'New issue')
  await submit(bob, { Title: MARKUP, Description: `\n${MARKUP}`, Labels: 'bug' }, 'Add')
  await ada.goto(bob.url())
  expect(await heading(ada)).toBe(MARKUP)
  expect(await ada.getByLabel('Description').inputValue()).toBe(`\n${MARKUP}`)
  expect(await ada.locator('img').count()).toBe(0)

  // Both edit the issue. Ada is the second to save, and loses nothing.
  await submit(bob, { Title: 'The mill jams' }, 'Save')
  await ada.getByLabel('Status').selectOption('started')
  await submit(ada, { Title: 'The mill jams on a carry' }, 'Save')
  expect(await ada.getByRole('alert').textContent()).toContain('Someone else changed this issue')
  expect(await heading(ada)).toBe('The mill jams')
  await follow(ada, 'Save')
  expect(await heading(ada)).toBe('The mill jams on a carry')

  // Ten more issues push it to the second page, and a filter finds it.
  for (let n = 1; n <= 10; n++) {
    const form = { title: `Punch card ${n}`, description: '', status: 'open', labels: 'cards' }
    await ada.request.post('/issues/new', { form, headers: { origin: baseURL } })
  }
  await follow(ada, 'Engines')
  const newest = await titles(ada)
  expect(newest).toHaveLength(10)
  await follow(ada, 'Next')
  expect(await titles(ada)).toEqual(['The mill jams on a carry'])
  await follow(ada, 'Previous')
  expect(await titles(ada)).toEqual(newest)
  await ada.getByLabel('Status').selectOption('started')
  await submit(ada, { Label: 'bug' }, 'Filter')
  expect(await titles(ada)).toEqual(['The mill jams on a carry'])

  // She logs out, and in again.
  await follow(ada, 'Log out')
  await ada.goto('/issues')
  expect(await heading(ada)).toBe('Log in')
  await submit(ada, { Email: 'Ada@example.com', Password: 'correct horse' }, 'Log in')
  expect(await titles(ada)).toEqual(newest)
}, 400_000)
