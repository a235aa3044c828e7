import { ANY_CATALOG, staleCatalog } from '@keytree/key-core/adapter'
import { expect } from 'vitest'
import { sleep, times } from '../case.js'
import { ALL, a, type ContractTopic, claim, indexRange, keyRange, type Probe } from './probe.js'

/** Every sort of request, with answers that are empty and answers that are not. None changes the entity A 1. */
function requests(probe: Probe, catalog: number, namespace: string): Record<string, () => Promise<unknown>> {
  const { adapter } = probe
  const options = { ...ALL, catalog }
  const reads = (id: number, kind: string, index: number) => {
    const [key, keys, entries] = [a(id, namespace), keyRange({ namespace, kind }), indexRange({ namespace, index })]
    return Object.entries({
      get: () => adapter.get([key], options),
      exists: () => adapter.exists([key], options),
      scan: () => adapter.scan(keys, options),
      scanKeys: () => adapter.scanKeys(keys, options),
      'scanIndex with values': () => adapter.scanIndex(entries, { ...options, values: true }),
      scanIndex: () => adapter.scanIndex(entries, { ...options, values: false }),
      'count of keys': () => adapter.count(keys, options),
      'count of entries': () => adapter.count(entries, options),
      'commit of a check': () => probe.commit({ catalog, atomic: true, checks: [{ key, expected: id === 1 }] }),
    })
  }
  const key = a(2, namespace)
  const absent = [{ key: a(8, namespace), expected: false }]
  return Object.fromEntries([
    ...reads(1, 'A', 1),
    ...reads(9, 'None', 9).map(([name, read]) => [`${name}, of nothing`, read]),
    ...Object.entries({
      put: { writes: [probe.put(key, catalog)] },
      'put with entries': { writes: [probe.put(key, catalog, [claim('f')])] },
      'atomic put': { atomic: true, writes: [probe.put(key, catalog, [claim('f')])] },
      insert: { checks: [{ key: a(3, namespace), expected: false }], writes: [probe.put(a(3, namespace), 0, [])] },
      delete: { writes: [probe.delete(a(7, namespace))] },
      'delete without entries': { writes: [{ key: a(7, namespace), data: undefined }] },
      backfill: { checks: absent, backfills: [{ key: absent[0]!.key, indexes: [1], entries: [], expires: undefined }] },
      'commit of a range': { atomic: true, ranges: [{ range: keyRange({ namespace, kind: 'None' }), found: [] }] },
    }).map(([name, commit]) => [name, () => probe.commit({ ...commit, catalog })]),
  ])
}

/** The store knows the error of `staleCatalog()` by its mark. */
function isStale(error: unknown): boolean {
  return Object.getOwnPropertySymbols(staleCatalog()).every((mark) => mark in Object(error))
}

async function fate(request: () => Promise<unknown>): Promise<'served' | 'stale'> {
  try {
    await request()
    return 'served'
  } catch (error) {
    if (isStale(error)) return 'stale'
    throw error
  }
}

async function expectAll(expected: 'served' | 'stale', probe: Probe, catalog: number, namespace = ''): Promise<void> {
  for (const [name, request] of Object.entries(requests(probe, catalog, namespace))) {
    expect(await fate(request), `${name}, under catalog ${catalog} in namespace "${namespace}"`).toBe(expected)
  }
}

export const fence: ContractTopic = {
  async 'a fence refuses every request under an older catalog, on every connection, and serves the rest'(
    probe,
    connect,
  ) {
    const earlier = connect()
    for (const namespace of ['', 'x']) {
      await earlier.write(earlier.put(a(1, namespace), 1, [claim('e')]), earlier.put(a(7, namespace), 7, []))
    }
    expect(await earlier.values(a(1))).toEqual([1])
    await probe.adapter.fence(3)
    await expectAll('stale', earlier, 2, 'x')
    await expectAll('stale', probe, 0)
    await expectAll('stale', connect(), 2)
    for (const namespace of ['', 'x']) {
      const rows = await probe.adapter.get(
        [2, 3, 7].map((id) => a(id, namespace)),
        { catalog: 3 },
      )
      expect(rows.map((row) => row !== undefined)).toEqual([false, false, true])
    }
    await expectAll('served', earlier, 3, 'x')
    await expectAll('served', earlier, 4)
    await expectAll('served', probe, ANY_CATALOG)
  },

  async 'a fence holds in a namespace that is first written later'(probe, connect) {
    const other = connect()
    await probe.adapter.fence(2)
    const put = (writer: Probe, catalog: number, namespace: string) => () =>
      writer.apply({ catalog, writes: [writer.put(a(1, namespace), catalog, [claim('e')])] })
    expect([await fate(put(other, 1, 'x')), await fate(put(probe, 1, ''))]).toEqual(['stale', 'stale'])
    expect(await probe.adapter.exists([a(1, 'x'), a(1)], { catalog: 2 })).toEqual([false, false])
    await put(probe, 2, 'x')()
    await expectAll('stale', other, 1, 'x')
    // A write that depends on no catalog neither opens its namespace to old ones, nor closes it to the current one.
    await put(probe, ANY_CATALOG, 'y')()
    expect([await fate(put(other, 1, 'y')), await fate(put(other, 2, 'y'))]).toEqual(['stale', 'served'])
  },

  async 'a fence is never lowered, and may be raised again or by two at once'(probe, connect) {
    const other = connect()
    await probe.write(probe.put(a(1), 1))
    await Promise.all([probe.adapter.fence(5), other.adapter.fence(4)])
    for (const catalog of [2, 5, 0]) await other.adapter.fence(catalog)
    for (const each of [probe, other]) {
      const fates = (catalog: number) =>
        Promise.all([
          fate(() => each.adapter.get([a(1)], { catalog })),
          fate(() => each.apply({ catalog, writes: [each.put(a(1), 2)] })),
        ])
      expect([await fates(4), await fates(5)]).toEqual([
        ['stale', 'stale'],
        ['served', 'served'],
      ])
    }
  },

  async 'no commit under an older catalog lands once a fence has resolved'(probe, connect) {
    const writers = times(3, connect)
    const keys = [a(1), a(2), a(3, 'x')]
    const read = async () =>
      (await probe.adapter.get(keys, { catalog: 1 })).map((row) => probe.adapter.decode(row!.data))
    await Promise.all(writers.map((writer, i) => writer.write(writer.put(keys[i]!, 0, []))))
    let hasResolved = false
    /** Gives the last value that was stored. */
    async function writeOn(writer: Probe, i: number): Promise<number> {
      for (let n = 1; ; n++) {
        const isLate = hasResolved
        const writes = [writer.put(keys[i]!, n, i ? [claim(`e${i}-${n}`)] : undefined)]
        if ((await fate(() => writer.apply({ atomic: i === 1, writes }))) === 'stale') return n - 1
        expect(isLate, 'a commit that began after the fence was served').toBe(false)
        await sleep(0)
      }
    }
    async function raise(): Promise<unknown[]> {
      await sleep(20)
      await probe.adapter.fence(1).finally(() => {
        hasResolved = true
      })
      return read()
    }
    const [atFence, ...stored] = await Promise.all([raise(), ...writers.map(writeOn)])
    expect([atFence, await read()]).toEqual([stored, stored])
  },
}
