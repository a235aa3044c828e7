// The suite must be able to fail. Each adapter here is the memory adapter with one fault that real ones have had.

import { Key, memoryAdapter } from '@keytree/key-core'
import { ANY_CATALOG } from '@keytree/key-core/adapter'
import { expect, test } from 'vitest'
import { runContractCase } from '../src/contract/probe.js'
import { CONTRACT_TOPICS } from '../src/contract/topics.js'
import { ROOT_TOPICS, runCase, TOPICS } from '../src/run.js'

const tick = () => new Promise((resolve) => setTimeout(resolve))

const EVERYTHING = { limit: Infinity, maxBytes: Infinity }

/** Changes each commit on its way in. */
const committing = (change) => (sound) => ({ commit: (commit) => sound.commit({ ...commit, ...change(commit) }) })
const writing = (change) =>
  committing(({ writes }) => ({ writes: writes.map((write) => ({ ...write, ...change(write) })) }))
const checking = (keep) =>
  committing(({ checks, writes }) => ({ checks: checks.filter((check) => keep(check, writes)) }))

/** Changes each key on its way in. */
const rekeyed = (change) => (sound) => {
  const within = (items) => items.map((item) => ({ ...item, key: change(item.key) }))
  return {
    get: (keys, options) => sound.get(keys.map(change), options),
    exists: (keys, options) => sound.exists(keys.map(change), options),
    ...committing(({ checks, writes }) => ({ checks: within(checks), writes: within(writes) }))(sound),
  }
}
const parts = (change) => rekeyed((key) => Key.from({ path: key.flat.map(change), namespace: key.namespace }))

/** Answers scans from `rows`, which is given the means to read a whole range. */
const scanning = (rows) => (sound) => {
  async function scan(range, options) {
    const all = await rows(async (other) => (await sound.scan(other, { ...options, ...EVERYTHING })).rows, range)
    return { rows: all.slice(0, options.limit), more: all.length > options.limit }
  }
  return { scan, scanKeys: async (range, options) => (await scan(range, options)).rows.map(({ key }) => key) }
}

/** Gives each row the version that `versionOf` finds for it. */
const versioned = (sound, versionOf) => {
  const relabel = (key, row) => (row && key.kind !== '_keytree' ? { ...row, version: versionOf(key, row) } : row)
  return {
    get: async (keys, options) => (await sound.get(keys, options)).map((row, i) => relabel(keys[i], row)),
    async scan(range, options) {
      const { rows, more } = await sound.scan(range, options)
      return { rows: rows.map((row) => relabel(row.key, row)), more }
    },
  }
}

/** Lets other requests in between judging some of a commit's conditions and applying it. */
const gapAfter = (conditions) => (sound) => ({
  async commit(commit) {
    const outcome = await sound.commit({ ...commit, writes: [], backfills: [] })
    if (outcome !== 'ok') return outcome
    await tick()
    return sound.commit({ ...commit, [conditions]: [] })
  },
})

const unfenced = (method) => (sound) => ({
  [method]: (request, options) => sound[method](request, { ...options, catalog: ANY_CATALOG }),
})

/** For each fault: the topic that must catch it, and the members that have it. */
const FAULTS = {
  'UTF-16 order': [
    'keys',
    scanning(async (all, range) => {
      const text = ({ key }) => key.flat.map((part) => (typeof part === 'string' ? part : '')).join('\0')
      const wide = (row) => /[^\0-\ud7ff]/.test(text(row))
      const rows = await all(range)
      const sorted = rows.filter(wide).sort((a, b) => (text(a) < text(b) ? -1 : 1))
      return rows.map((row) => (wide(row) ? sorted.shift() : row))
    }),
  ],
  'case-folded names': ['keys', parts((part, i) => (i % 2 && typeof part === 'string' ? part.toLowerCase() : part))],
  'trimmed names': ['keys', parts((part) => (typeof part === 'string' ? part.trimEnd() || part : part))],
  'names cut short': ['keys', parts((part) => (typeof part === 'string' ? part.slice(0, 255) : part))],
  'ids rounded to doubles': [
    'keys',
    parts((part) => (typeof part === 'bigint' && part < 2n ** 62n ? BigInt(Number(part)) : part)),
  ],
  'a dropped namespace': ['namespaces', rekeyed((key) => Key.from({ path: key.pairs }))],
  'a prefix that matches siblings': [
    'scans',
    scanning(async (all, { ancestor, ...range }) => {
      const rows = await all(range)
      return rows.filter(({ key }) => !ancestor || key.flat.join('/').startsWith(ancestor.flat.join('/')))
    }),
  ],
  'an inclusive end': ['scans', scanning((all, range) => all({ ...range, end: range.end?.child('\0', -1) }))],
  'an ignored direction': ['scans', scanning((all, range) => all({ ...range, reverse: false }))],
  'pages that end early': ['scans', scanning(async (all, range) => (await all(range)).slice(0, 300))],
  'answers out of position': [
    'batches',
    (sound) => ({ get: (keys, options) => sound.get(keys.toSorted(Key.compare), options) }),
  ],
  'a batch cut short': ['batches', committing(({ writes }) => ({ writes: writes.slice(0, 500) }))],
  'ignored version checks': ['transactions', checking(({ expected }) => typeof expected !== 'string')],
  'ignored checks of absence': ['transactions', checking(({ expected }) => expected !== false)],
  'snapshot isolation': ['races', checking((check, writes) => writes.some(({ key }) => key.equals(check.key)))],
  'a gap between check and write': ['races', gapAfter('checks')],
  'commits that are applied in part': [
    'transactions',
    (sound) => ({
      async commit(commit) {
        const outcome = await sound.commit(commit)
        if (outcome !== 'ok')
          await sound.commit({ ...commit, checks: [], ranges: [], writes: commit.writes.slice(0, -1) })
        return outcome
      },
    }),
  ],
  'versions made from the value': [
    'writes',
    (sound) => versioned(sound, (_, row) => Buffer.from(row.data).toString('hex')),
  ],
  'versions that start again after a delete': [
    'writes',
    (sound) => {
      const counts = new Map()
      const commit = (request) => {
        for (const { key, data } of request.writes)
          counts.set(`${key}`, data === undefined ? 0 : (counts.get(`${key}`) ?? 0) + 1)
        return sound.commit(request)
      }
      return { ...versioned(sound, (key) => `${counts.get(`${key}`)}`), commit }
    },
  ],
  'id pools that are not kept': [
    'ids',
    committing(({ writes }) => ({ writes: writes.filter(({ key }) => key.root.id !== 'ids') })),
  ],
  'an allocator that repeats itself': [
    'ids',
    () => ({
      datastore: {
        allocateIds: async (_, __, count) => Array.from({ length: count }, (_, i) => 2n ** 52n + BigInt(i) * 2n ** 30n),
        reserveIds: async () => {},
        select() {},
        detailsOf() {},
      },
    }),
  ],
  'bigints read as numbers': [
    'values',
    (sound) => ({ decode: (data) => sound.decode(data.replace(/\{"\$bigint":"(\d)"\}/g, '$1')) }),
  ],
  'lost microseconds': [
    'values',
    (sound) => ({ decode: (data) => sound.decode(data.replace(/(\.\d{3})\d{3}Z/g, '$1Z')) }),
  ],
  'values shared with the caller': [
    'values',
    () => {
      const shared = []
      return { encode: (value) => String(shared.push(value) - 1), decode: (data) => shared[data] }
    },
  ],
  'null taken for absent': [
    'writes',
    (sound) => ({
      exists: async (keys, options) =>
        (await sound.get(keys, options)).map((row) => row !== undefined && row.data !== 'null'),
    }),
  ],
  'kinds that outlive their entities': [
    'writes',
    (sound) => ({ kinds: async (namespace) => [...new Set(['A', ...(await sound.kinds(namespace))])] }),
  ],
  'a fence that shuts out nobody': ['catalog', () => ({ async fence() {} })],
  'backfills that are dropped': ['deploys', committing(() => ({ backfills: [] }))],
}

/** The same, for the part that calls an adapter with no store. */
const CONTRACT_FAULTS = {
  'lost details': ['gets', writing(() => ({ details: undefined }))],
  'an expiry of 0 taken for none': ['scans', writing(({ expires }) => ({ expires: expires || undefined }))],
  'scans that ignore now': ['scans', scanning((all, range) => all({ ...range, now: undefined }))],
  'entries that outlive a write without any': [
    'entries',
    committing(({ writes }) => ({
      writes: writes.filter(({ data, entries }) => data === undefined || entries?.length !== 0),
    })),
  ],
  'an index scan with an inclusive end': [
    'entries',
    (sound) => ({ scanIndex: (range, options) => sound.scanIndex({ ...range, end: `${range.end} ` }, options) }),
  ],
  'rows that are fetched after their entries': [
    'entries',
    (sound) => ({
      async scanIndex(range, options) {
        const { rows, more } = await sound.scanIndex(range, options)
        for (const _ of Array(10)) await undefined
        const later = await sound.get(
          rows.map(({ key }) => key),
          options,
        )
        return { rows: rows.map((each, i) => ({ ...each, row: later[i] })), more }
      },
    }),
  ],
  'a gap between check and write': ['commits', gapAfter('checks')],
  'a batch that hides what it applied': [
    'commits',
    (sound) => ({
      async commit(commit) {
        const outcome = await sound.commit(commit)
        if (outcome === 'ok' || commit.atomic) return outcome
        const writes = commit.writes.filter(({ key }) => !outcome.changed.some((other) => other.equals(key)))
        await sound.commit({ ...commit, checks: [], writes })
        return outcome
      },
    }),
  ],
  'unique entries that overwrite their holder': [
    'unique',
    writing(({ entries }) => ({ entries: entries?.map((entry) => ({ ...entry, unique: false })) })),
  ],
  'backfills that clear every index': [
    'backfills',
    committing(({ backfills }) => ({ backfills: backfills.map((each) => ({ ...each, indexes: [1, 2, 3, 4] })) })),
  ],
  'backfills that ignore their check': ['backfills', checking((_, writes) => writes.length > 0)],
  'ignored ranges': ['ranges', committing(() => ({ ranges: [] }))],
  'a gap between range check and write': ['ranges', gapAfter('ranges')],
  'counts that pass the fence': ['fence', unfenced('count')],
  'batches that pass the fence': ['fence', committing(({ atomic }) => (atomic ? {} : { catalog: ANY_CATALOG }))],
  'a fence that is checked before the commit': [
    'fence',
    (sound) => ({
      async commit(commit) {
        await sound.exists([Key.of('A', 1)], commit)
        await new Promise((resolve) => setTimeout(resolve, 15))
        return sound.commit({ ...commit, catalog: ANY_CATALOG })
      },
    }),
  ],
}

/** Whether a case of the topic fails. */
async function catches(topic, fault, runOne = (backend, run) => runCase(backend, run, false)) {
  for (const run of Object.values(topic)) {
    const sound = memoryAdapter()
    const broken = { ...sound, ...fault(sound) }
    try {
      await runOne({ connect: () => broken }, run)
    } catch (error) {
      // A slip in the fault itself would fail too, and prove nothing.
      if (error.name === 'AssertionError' || error.code === 'CONFLICT' || error.code === 'ALREADY_EXISTS') return true
      throw error
    }
  }
  return false
}

const STORE_TOPICS = { ...TOPICS, ...ROOT_TOPICS }

test.each(Object.entries(FAULTS))('the suite catches %s', async (_, [topic, fault]) => {
  expect(await catches(STORE_TOPICS[topic], fault)).toBe(true)
})

test.each(Object.entries(CONTRACT_FAULTS))('the part for the contract catches %s', async (_, [topic, fault]) => {
  expect(await catches(CONTRACT_TOPICS[topic], fault, runContractCase)).toBe(true)
})

test('the same means of breaking an adapter, with no fault put in, are not caught', async () => {
  const means = [parts((part) => part), scanning((all, range) => all(range)), checking(() => true), writing(() => ({}))]
  function harmless(sound) {
    let adapter = sound
    for (const wrap of means) adapter = { ...adapter, ...wrap(adapter) }
    return adapter
  }
  for (const topic of ['keys', 'scans', 'transactions'])
    expect(await catches(STORE_TOPICS[topic], harmless)).toBe(false)
  for (const topic of Object.values(CONTRACT_TOPICS))
    expect(await catches(topic, harmless, runContractCase)).toBe(false)
})
