import { Redis } from 'ioredis'
import { chunks, inFlight } from '../../measure.js'
import type { Address } from '../../places.js'
import { type Account, type Accounts, PAGE, PART, PARTS_IN_FLIGHT } from '../accounts.js'

// Each script's first argument is the prefix. Accounts and emails are hashes, a team is a sorted set, and a plan a set.

/** Then the JSON of each account. */
const PUT = `
local prefix, call = ARGV[1], redis.call
for i = 2, #ARGV do
  local new = cjson.decode(ARGV[i])
  local holder = call('HGET', prefix .. 'emails', new.email)
  if holder and tonumber(holder) ~= new.id then return redis.error_reply('duplicate email') end
  local text = call('HGET', prefix .. 'accounts', new.id)
  local old = text and cjson.decode(text) or {}
  if old.email ~= new.email then
    if text then call('HDEL', prefix .. 'emails', old.email) end
    call('HSET', prefix .. 'emails', new.email, new.id)
  end
  if old.team ~= new.team or old.created ~= new.created then
    if text then call('ZREM', prefix .. 'team:' .. old.team, new.id) end
    call('ZADD', prefix .. 'team:' .. new.team, new.created, new.id)
  end
  if old.plan ~= new.plan then
    if text then call('SREM', prefix .. 'plan:' .. old.plan, new.id) end
    call('SADD', prefix .. 'plan:' .. new.plan, new.id)
  end
  call('HSET', prefix .. 'accounts', new.id, ARGV[i])
end`

/** Then the team. */
const LIST = `
local ids = redis.call('ZRANGE', ARGV[1] .. 'team:' .. ARGV[2], 0, ${PAGE - 1})
return #ids > 0 and redis.call('HMGET', ARGV[1] .. 'accounts', unpack(ids)) or {}`

/** Then an id and an amount for each account. */
const ADJUST = `
for i = 2, #ARGV, 2 do
  local account = cjson.decode(redis.call('HGET', ARGV[1] .. 'accounts', ARGV[i]))
  account.balance = account.balance + ARGV[i + 1]
  redis.call('HSET', ARGV[1] .. 'accounts', ARGV[i], cjson.encode(account))
end`

/** A hash has no order, so the sort of key makes no difference to it. */
export async function nativeRedis({ url, name }: Address): Promise<Accounts> {
  const redis = new Redis(url)
  async function script(source: string): Promise<(input: (string | number)[]) => Promise<unknown>> {
    const sha = (await redis.script('LOAD', source)) as string
    return (input) => redis.evalsha(sha, 0, `${name}:`, ...input)
  }
  const [put, list, adjust] = [await script(PUT), await script(LIST), await script(ADJUST)]
  const write = (accounts: readonly Account[]) => put(accounts.map((account) => JSON.stringify(account)))
  const parsed = (texts: unknown) => (texts as string[]).map((text): Account => JSON.parse(text))

  return {
    insertMany: (accounts) => inFlight(PARTS_IN_FLIGHT, chunks(accounts, PART), write),
    insert: (account) => write([account]),
    overwrite: (account) => write([account]),
    page: async (team) => parsed(await list([team])),
    adjust: (changes) => adjust(changes.flat()),
    getMany: async (ids) => parsed(await redis.hmget(`${name}:accounts`, ...ids.map(String))),
    count: () => redis.hlen(`${name}:accounts`),
    [Symbol.asyncDispose]: async () => redis.disconnect(),
  }
}
