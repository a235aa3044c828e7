import type { Sandbox } from '@keytree/test-servers'
import { Redis } from 'ioredis'
import type { User } from '../data.js'
import { chunks, inFlight } from '../measure.js'
import { allIds, PAGE, path, type RawDriver, VERSION } from './driver.js'

export function rawRedis({ url, name }: Sandbox): RawDriver {
  const redis = new Redis(url)
  const [values, paths, users] = ['values', 'paths', 'kind:User'].map((part) => `${name}:{@}:${part}`) as [
    string,
    string,
    string,
  ]

  function write(batch: readonly User[]): Promise<unknown> {
    const fields = [values]
    const members: string[] = []
    for (const user of batch) {
      const key = path(user.id)
      fields.push(key, `${VERSION} ${JSON.stringify(user)}`)
      members.push('0', key)
    }
    return redis
      .multi()
      .call('hset', fields)
      .call('zadd', [paths].concat(members))
      .call('zadd', [users].concat(members))
      .exec()
  }

  return {
    hasMany: [
      async (ids) => {
        const scores = await inFlight(4, chunks(ids, 1000), (part) => redis.zmscore(paths, part.map(path)))
        return ([] as unknown[]).concat(...scores).map((score) => score !== null)
      },
    ],
    putMany: (all) => inFlight(4, chunks(all, 1000), write),
    scanIds: () =>
      allIds(async (after) => {
        const page = await redis.zrangebylex(users, `(${path(after)}`, '+', 'LIMIT', 0, PAGE)
        return page.map((key) => Number(key.slice(7, -1)))
      }),
    async get(id) {
      const text = await redis.hget(values, path(id))
      return text ? JSON.parse(text.slice(text.indexOf(' ') + 1)) : undefined
    },
    put: (user) => write([user]),
    nextId: () => redis.incr(`${name}:counter`),
    [Symbol.asyncDispose]: async () => redis.disconnect(),
  }
}
