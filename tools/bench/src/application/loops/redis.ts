import { Redis } from 'ioredis'
import type { Address } from '../../places.js'
import { VERSION } from '../../raw/driver.js'
import { adjusted, type Change, PAGE } from '../accounts.js'
import { accountPath, boundsOf, entriesOf, entryPath, idInPath, type Loop } from './layout.js'

/**
 * KEYS: the values, all paths, the accounts' paths and the entries' paths. ARGV: for each account, its path and value,
 * and then those of its three entries, the email's first.
 */
const INSERT = `
local all, accounts, entries = {}, {}, {}
for i = 1, #ARGV, 2 do
  if i % 8 < 4 and redis.call('HEXISTS', KEYS[1], ARGV[i]) == 1 then return redis.error_reply('duplicate key') end
  local own = i % 8 == 1 and accounts or entries
  local size = #own
  all[i], all[i + 1], own[size + 1], own[size + 2] = '0', ARGV[i], '0', ARGV[i]
end
redis.call('HSET', KEYS[1], unpack(ARGV))
redis.call('ZADD', KEYS[2], unpack(all))
redis.call('ZADD', KEYS[3], unpack(accounts))
redis.call('ZADD', KEYS[4], unpack(entries))`

/** KEYS: the values. ARGV: for each account, its path, the version that was read with its space, and its new value. */
const REPLACE = `
for i = 1, #ARGV, 3 do
  if string.sub(redis.call('HGET', KEYS[1], ARGV[i]), 1, #ARGV[i + 1]) ~= ARGV[i + 1] then return 0 end
end
for i = 1, #ARGV, 3 do redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 2]) end
return 1`

export async function redisLoop({ url, name }: Address): Promise<Loop> {
  const redis = new Redis(url)
  const sha = (await redis.script('LOAD', INSERT)) as string
  const keys = ['values', 'paths', 'kind:Account', 'kind:_keytree'].map((part) => `${name}:{@}:${part}`)
  const stored = (value: unknown) => `${VERSION} ${JSON.stringify(value)}`
  const replace = (await redis.script('LOAD', REPLACE)) as string
  /** The latest change to start from each account. The next waits for it, so that a hot key does not meet conflicts. */
  const lines = new Map<number, Promise<void>>()
  let edition = 0

  async function adjust(changes: readonly Change[]): Promise<void> {
    const paths = changes.map(([id]) => accountPath(id))
    const input: string[] = []
    for (const [i, text] of (await redis.hmget(keys[0]!, ...paths)).entries()) {
      const start = text!.indexOf(' ') + 1
      const account = adjusted(JSON.parse(text!.slice(start)), changes)
      input.push(paths[i]!, text!.slice(0, start), `loop${edition++} ${JSON.stringify(account)}`)
    }
    if (!(await redis.evalsha(replace, 1, keys[0]!, ...input))) await adjust(changes)
  }

  return {
    adjust(changes) {
      const [id] = changes[0]!
      const done = Promise.resolve(lines.get(id)).then(() => adjust(changes))
      lines.set(id, done)
      return done
    },
    insert(accounts) {
      const input = [...keys]
      for (const account of accounts) {
        input.push(accountPath(account.id), stored(account))
        for (const entry of entriesOf(account)) input.push(entryPath(entry), stored(entry.value))
      }
      return redis.evalsha(sha, keys.length, input)
    },
    async page(team) {
      const [start, end] = boundsOf(team).map((bound) => `(${entryPath(bound)}`)
      const found = await redis.zrangebylex(keys[1]!, start!, end!, 'LIMIT', 0, PAGE)
      const texts = await redis.hmget(keys[0]!, ...found.map((path) => accountPath(idInPath(path))))
      return texts.map((text) => JSON.parse(text!.slice(text!.indexOf(' ') + 1)))
    },
    [Symbol.asyncDispose]: async () => redis.disconnect(),
  }
}
