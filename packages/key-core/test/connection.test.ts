import { expect, test } from 'vitest'
import { checkedUrl, lazy } from '../src/toolkit/connection.js'

const urlWith = (password) => checkedUrl('someAdapter', `redis://:${password}@127.0.0.1`, ['redis'])

test.each(['se/same', 'sesame%', 'sesame%ab'])(
  'the password %s is refused as badly encoded, and is not shown',
  (password) => {
    expect(() => urlWith(password)).toThrow(
      expect.objectContaining({
        code: 'INVALID_ARGUMENT',
        message: expect.stringMatching(/^(?!.*same).*percent-encoded/),
      }),
    )
  },
)

test('a password may have any character that is percent-encoded', () => {
  expect(urlWith('%25ab%C3%A9%2F').password).toBe('%25ab%C3%A9%2F')
})

test('work on a lazy connection waits for it to open, starts at once when it has, and is refused once it is closed', async () => {
  const connection = lazy(async () => 'open')
  const seen = []
  const work = async (opened) => seen.push(opened)
  const first = connection.use(work)
  expect(seen).toEqual([])
  await first
  void connection.use(work)
  expect(seen).toEqual(['open', 'open'])
  await expect(connection.use(() => JSON.parse('{'))).rejects.toThrow(SyntaxError)
  await connection.close(() => {})
  await expect(connection.use(work)).rejects.toMatchObject({ code: 'CLOSED' })
})
