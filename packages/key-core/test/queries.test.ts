import fc from 'fast-check'
import { describe, expect, test, vi } from 'vitest'
import { createStore, Key, kind, memoryAdapter } from '../src/index.js'
import * as cursors from '../src/io/cursor.js'
import { ExactSum } from '../src/queries/exact-sum.js'
import { metered, wrapped } from './wrappers.js'

const Project = kind('Project', { id: 'integer' })
const Issue = kind('Issue', {
  id: 'integer',
  parent: Project,
  unique: { slug: ['slug'] },
  indexes: {
    byLabel: ['labels'],
    byOwner: ['owner', { created: 'desc' }],
    board: { ancestor: true, fields: ['status', { created: 'desc' }] },
  },
})
const project = Project.key(1)
const refusal = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) })

/** A store of 3,000 issues, and a tally of what it asks of its adapter. */
async function counted(options = {}) {
  const { adapter, cost } = metered()
  const store = createStore(adapter, { kinds: [Issue], ...options })
  await store.putMany(
    Array.from({ length: 3000 }, (_, i) => [
      Project.key(1 + (i % 2)).child(Issue, i + 1),
      {
        slug: `s${i}`,
        status: i % 3 ? 'open' : 'done',
        owner: i % 30,
        created: i,
        labels: [`l${i % 5}`, 'all'],
        size: i % 7,
      },
    ]),
  )
  return { store, cost }
}

describe('the planner', async () => {
  const { store, cost } = await counted({ maxScanned: 500 })
  const board = { kind: Issue, ancestor: project, where: { status: 'open' }, orderBy: { created: 'desc' }, limit: 20 }

  test('reads a page from an index in one request, forward, back and from the end', async () => {
    const second = await store.page({ ...board, cursor: (await store.page(board)).cursor })
    for (const more of [{}, { cursor: second.cursor }, { cursor: second.previous }, { reverse: true }]) {
      const { calls, entities, keys } = await cost(() => store.page({ ...board, ...more }))
      expect([calls, Math.max(entities, keys) <= 21]).toEqual([1, true])
    }
  })

  test('reads a few pages of index for an in of 30 values', async () => {
    const where = { owner: { in: Array.from({ length: 30 }, (_, i) => i) } }
    const { entities, keys } = await cost(() =>
      store.page({ kind: Issue, where, orderBy: { created: 'desc' }, limit: 20 }),
    )
    expect(entities).toBe(21)
    expect(keys).toBeLessThanOrEqual(120)
  })

  test.each([
    [{ ...board, limit: undefined }],
    [{ kind: Issue, where: { labels: 'l1' } }],
    [{ kind: Issue, where: { labels: { in: ['l1', 'l2'] } } }],
    [{ kind: Issue, where: { owner: 3, created: { gt: 100 } } }],
    [{ kind: Issue, where: { OR: [{ owner: 3 }, { labels: 'l1' }] }, maxScanned: 1000 }],
  ])('loads no entity for a count or for keys that an index answers: %j', async (range) => {
    expect((await cost(() => Promise.all([store.count(range), store.keys(range).next()]))).entities).toBe(0)
  })

  test('skips from group to group for distinct values that lead an index', async () => {
    const range = { kind: Issue, distinct: ['owner'], orderBy: [{ owner: 'asc' }, { created: 'desc' }] }
    const { keys } = await cost(async () => expect(await store.count({ ...range, limit: 2 })).toBe(2))
    expect(keys).toBeLessThan(100)
  })

  test('explains itself', async () => {
    expect(await store.explain(board)).toEqual({ plan: 'index', indexes: ['board'], filters: false, sorts: false })
    expect(await store.explain({ kind: Issue, where: { slug: 's1' } })).toMatchObject({
      indexes: ['slug'],
      sorts: false,
    })
    expect(await store.explain({ kind: Issue, where: { size: 1 }, orderBy: { created: 'desc' } })).toEqual({
      plan: 'scan',
      indexes: [],
      filters: true,
      sorts: true,
      suggestion: "indexes: { bySizeCreated: ['size', { 'created': 'desc' }] }",
    })
  })

  test('names the declaration to add when a query does too much in vain', async () => {
    await expect(store.count({ kind: Issue, ancestor: project, where: { size: 9 } })).rejects.toThrow(
      refusal(
        'LIMIT_EXCEEDED',
        /Add indexes: \{ bySize: \{ ancestor: true, fields: \['size'\] \} \} to the kind Issue/,
      ),
    )
    await expect(store.page({ kind: Issue, orderBy: { size: 'asc' } })).rejects.toThrow(
      refusal('LIMIT_EXCEEDED', /sort more than 500/),
    )
  })
})

describe('a bad query is refused before any I/O', () => {
  const store = createStore(
    wrapped(memoryAdapter(), () => Promise.reject(new Error('I/O'))),
    { kinds: [Issue] },
  )
  const nested = (depth) => (depth === 0 ? { a: 1 } : { OR: [nested(depth - 1)] })

  test.each([
    [{ where: { a: { greater: 1 } } }, /where\.a has "greater", and takes equals, not/],
    [{ where: { OR: [{ a: 1 }, { 'b.c': undefined }] } }, /where\.OR\[1\]\["b\.c"\] is undefined/],
    [{ where: { a: { in: 1 } } }, /where\.a\.in is a list, not 1/],
    [{ where: { a: new Date(Number.NaN) } }, /a valid date/],
    [{ where: { __key__: 'a' } }, /where\.__key__ is a key/],
    [{ where: [] }, /where is an object/],
    [{ where: nested(20) }, /at most 20 deep/],
    [{ where: { a: { in: Array(1001).fill(1) } } }, /at most 1000 conditions/],
    [{ orderBy: { a: 'asc', b: 'asc' } }, /Name one in each/],
    [{ orderBy: { a: 'up' } }, /Use 'asc' or 'desc'/],
    [{ distinct: 'a' }, /distinct is a list/],
    [{ offset: -1 }, /offset must be a whole number/],
    [{ depth: 0.5 }, /depth must be a whole number/],
  ])('%#', async (range, message) => {
    await expect(store.page({ kind: Issue, ...range })).rejects.toThrow(message)
  })

  test('and so is a bad figure', async () => {
    await expect(store.aggregate({ kind: Issue }, { n: { count: 'a' } })).rejects.toThrow(
      /"n" must have one of sum, avg/,
    )
  })

  test.each([
    [{ indexes: { a: [] } }, /must list from 1 to 10/],
    [{ indexes: { a: { parent: true, fields: ['a'] } } }, /"parent" is no option/],
    [{ indexes: { a: ['a', { a: 'desc' }] } }, /twice/],
    [{ unique: { a: [{ a: 'desc' }] } }, /no direction/],
  ])('as is a bad list %#', (options, message) => {
    expect(() => kind('Bad', { id: 'name', ...options })).toThrow(message)
  })
})

test('an entity with too many combinations of elements is refused, without making them', async () => {
  const Wide = kind('Wide', { id: 'integer', indexes: { all: ['a', 'b', 'c', 'd'] } })
  const many = Array.from({ length: 1000 }, (_, i) => i)
  const put = createStore(memoryAdapter(), { kinds: [Wide] }).put(Wide.key(1), { a: many, b: many, c: many, d: many })
  await expect(put).rejects.toThrow(refusal('LIMIT_EXCEEDED', /1000000000000 tuples/))
})

test('a forged cursor is refused, or gives a part of the range in its own tenant', async () => {
  const root = createStore(memoryAdapter(), { kinds: [Issue] })
  for (const name of ['a', 'b']) {
    const issues = Array.from({ length: 12 }, (_, i) => [
      Project.key(1 + (i % 2)).child(Issue, i + 1),
      { status: i % 3 ? 'open' : 'done', created: i },
    ])
    await root.namespace(name).putMany(issues)
  }
  const store = root.namespace('a')
  const ranges = [{}, { orderBy: { created: 'desc' } }].map((more) => ({
    kind: Issue,
    ancestor: project,
    where: { status: 'open' },
    ...more,
  }))
  const side = fc.record({ isBackward: fc.boolean(), isInclusive: fc.boolean() })
  const key = fc.record({
    namespace: fc.constantFrom('', 'a', 'b'),
    path: fc.tuple(
      fc.constant('Project'),
      fc.integer({ min: 1, max: 3 }),
      fc.constant('Issue'),
      fc.integer({ min: 1, max: 13 }),
    ),
  })
  let served = 0
  for (const range of ranges) {
    // The checksum is no secret, so a forger can seal any position.
    const seal = vi.spyOn(cursors, range.orderBy ? 'writeTextCursor' : 'writeCursor')
    const real = Buffer.from((await store.page({ ...range, limit: 1 })).cursor, 'base64url')
      .subarray(5)
      .toString()
    const [description] = seal.mock.lastCall
    seal.mockRestore()
    const edited = fc
      .tuple(fc.nat(real.length), fc.nat(3), fc.string({ unit: fc.constantFrom(...'!#$ ~019afz\0'), maxLength: 2 }))
      .map(([at, cut, text]) => real.slice(0, at) + text + real.slice(at + cut))
    const forged = fc.oneof(
      fc.string(),
      fc.tuple(key, side).map(([parts, to]) => cursors.writeCursor(description, Key.from(parts), to)),
      fc.tuple(edited, side).map(([text, to]) => cursors.writeTextCursor(description, text, to)),
    )
    const allowed = (await store.page(range)).entries
    const property = fc.asyncProperty(forged, async (cursor) => {
      const page = await store
        .page({ ...range, cursor })
        .catch((error) => void expect(error).toEqual(refusal('INVALID_ARGUMENT', /cursor is damaged/)))
      if (page?.entries) served++
      for (const entry of page?.entries ?? []) expect(allowed).toContainEqual(entry)
    })
    await fc.assert(property, { seed: 13, numRuns: 1000 })
  }
  expect(served).toBeGreaterThan(50)
})

test('a sum of doubles is the same in any order, and is rounded once', () => {
  const total = (terms) => terms.reduce((sum, term) => sum.add(term) ?? sum, new ExactSum()).total
  expect([total([1e100, 0.5, -1e100]), total([0.1, 0.2]), total([Infinity, -Infinity])]).toEqual([
    0.5,
    0.1 + 0.2,
    Number.NaN,
  ])
  const doubles = fc.double({ noNaN: true, noDefaultInfinity: true })
  fc.assert(
    fc.property(doubles, doubles, (a, b) => Number(total([a, b])) === a + b),
    { seed: 13, numRuns: 2000 },
  )
  fc.assert(
    fc.property(fc.array(doubles), (terms) => total(terms) === total(terms.toReversed())),
    { seed: 13 },
  )
})

test('find refuses a prefix that has no key where its index has one', async () => {
  const Tag = kind('Tag', { id: 'integer', indexes: { byName: ['name', '__key__'] } })
  const found = createStore(memoryAdapter(), { kinds: [Tag] }).find(Tag, 'byName', ['a', 1])
  await expect(found.count()).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringContaining('takes a key'),
  })
})
