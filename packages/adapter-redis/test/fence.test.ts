import { Key } from '@keytree/key-core'
import { ANY_CATALOG } from '@keytree/key-core/adapter'
import { sandbox } from '@keytree/test-servers'
import { describeOn } from '@keytree/test-servers/vitest'
import { Redis } from 'ioredis'
import { expect, onTestFinished, test } from 'vitest'
import { redisAdapter } from '../src/index.js'

const STALE = { code: 'UNAVAILABLE', message: expect.stringContaining('catalog') }
const keyIn = (namespace) => Key.from({ path: ['Post', 7], namespace })

function put(adapter, key, catalog) {
  const writes = [{ key, data: adapter.encode(catalog) }]
  return adapter.commit({ catalog, atomic: false, checks: [], ranges: [], writes, backfills: [] })
}

function setUp() {
  const { url, name: prefix, dispose } = sandbox('redis')
  const redis = new Redis(url)
  onTestFinished(() => redis.quit().then(dispose))
  /** An adapter that awaits `before` ahead of each command. */
  function open(before = () => {}) {
    const call = async (command, args) => {
      await before(command, args)
      return redis.call(command, args)
    }
    return redisAdapter({ client: { status: 'ready', isCluster: false, options: {}, call }, prefix })
  }
  return { open }
}

describeOn('redis', () => {
  test('a first write of a namespace is refused if the fence rises before any one of its commands', async () => {
    const { open } = setUp()
    const other = open()
    for (let turn = 1; ; turn++) {
      let commands = 0
      const writer = open(() => (++commands === turn ? other.fence(turn) : undefined))
      const outcome = await put(writer, keyIn(`tenant-${turn}`), turn - 1).catch((error) => error)
      if (commands < turn) return expect([outcome, turn > 5]).toEqual(['ok', true])
      expect(outcome).toMatchObject(STALE)
    }
  })

  test('a namespace that is first written between any two commands of a fence is behind it', async () => {
    const { open } = setUp()
    const other = open()
    const keys = []
    const fencer = open(() => {
      keys.push(keyIn(`tenant-${keys.length}`))
      return put(other, keys.at(-1), ANY_CATALOG)
    })
    await fencer.fence(1)
    expect(keys.length).toBeGreaterThan(5)
    for (const key of keys) await expect(other.get([key], { catalog: 0 })).rejects.toMatchObject(STALE)
  })

  test('a fence reaches each of many namespaces, and a second call takes one command', async () => {
    let commands = 0
    const adapter = setUp().open(() => void commands++)
    const keys = Array.from({ length: 450 }, (_, i) => keyIn(`tenant-${i}`))
    await Promise.all(keys.map((key) => put(adapter, key, 0)))
    await adapter.fence(2)
    for (const key of keys) await expect(put(adapter, key, 1)).rejects.toMatchObject(STALE)
    commands = 0
    await adapter.fence(2)
    expect(commands).toBe(1)
  })
})
