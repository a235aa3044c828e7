import { setTimeout as sleep } from 'node:timers/promises'
import { withDeadline } from '@keytree/key-core/adapter'
import { breaksOf, type Client, primariesOf, primaryOf } from './client.js'
import { unavailable, unknownOutcome, verdictOn } from './failures.js'
import { Replicas } from './replicas.js'
import { ON_PRIMARY, type Script } from './scripts.js'

export type Arguments = (string | number)[]

/**
 * What a request does. A `write` changes entities. A `note` changes something else, so its failure leaves no outcome
 * unknown. A `vital` one waits for every replica, since a failover that undid it would break more than that one write.
 */
export type Effect = 'read' | 'note' | 'write' | 'vital note' | 'vital write'

/** Every request may be sent more than once, and must be harmless to repeat. */
export interface Connection {
  /** How many replicas a write waits for. */
  readonly replicas: number
  /** A command whose first argument is its only Redis key. */
  query<T>(command: string, args: Arguments, effect?: Effect): Promise<T>
  evaluate<T>(script: Script, keys: string[], args: Arguments, effect?: Effect): Promise<T>
  /** The `maxmemory-policy` of each primary that will tell. */
  evictionPolicies(): Promise<string[]>
  close(): void
}

export interface Settings {
  readonly timeout: number
  readonly replicas: number
}

/** What the adapter can do only with a client that it has made. */
export interface Owner {
  onSilence(): unknown
  /** Why the client is not connected. */
  problem(): unknown
  close(): void
}

/** A store that writes counts the replicas this often, in milliseconds, so that a vital write knows if one has just gone. */
const CENSUS = 10_000

interface Request {
  readonly key: string
  readonly effect: Effect
  call(withSource: boolean): Promise<unknown>
}

export function connectionOn(client: Client, { timeout, replicas: needed }: Settings, owner?: Owner): Connection {
  const replicas = new Replicas(needed, timeout)
  const counter = breaksOf(client)
  const readsReplicas = client.isCluster && (client.options.scaleReads ?? 'master') !== 'master'
  let connecting: Promise<void> | undefined
  let nextCensus = performance.now() + CENSUS

  /** A command given to a client that is not connected would wait in its queue, and might run long after its call. */
  async function untilReady(): Promise<void> {
    if (client.status === 'wait') client.connect().catch(() => {})
    for (const deadline = performance.now() + timeout; client.status !== 'ready'; await sleep(5)) {
      if (client.status !== 'end' && performance.now() < deadline) continue
      if (client.status === 'connect') owner?.onSilence()
      if (client.status === 'end') throw new Error('the client is closed')
      throw owner?.problem() ?? new Error(`no connection within ${timeout} ms`)
    }
  }

  /** The address may lead to the new primary by now. A cluster follows its primaries by itself. */
  async function reconnect(breaks: number): Promise<void> {
    if (client.isCluster || !client.disconnect) return
    if (counter.breaks === breaks && !client.stream?.writableEnded) client.disconnect(true)
    for (const deadline = performance.now() + timeout; counter.breaks === breaks && performance.now() < deadline; )
      await sleep(5)
    // A client that is set never to reconnect must not stay closed on our account.
    if (client.status === 'end') client.connect().catch(() => {})
  }

  async function send<T>({ key, effect, call }: Request): Promise<T> {
    const deadline = performance.now() + timeout
    const isVital = effect === 'vital note' || effect === 'vital write'
    const waits = isVital || (effect !== 'read' && needed > 0)
    let [mayBeApplied, withSource, reconnected] = [false, false, false]
    const failed = (error: unknown) =>
      mayBeApplied && (effect === 'write' || effect === 'vital write') ? unknownOutcome(error) : unavailable(error)
    for (let attempt = 1; ; attempt++) {
      if (client.status !== 'ready') {
        connecting ??= untilReady().finally(() => {
          connecting = undefined
        })
        await connecting.catch((error: unknown) => Promise.reject(failed(error)))
      }
      if (effect === 'write' && performance.now() > nextCensus) {
        nextCensus = performance.now() + CENSUS
        for (const each of primariesOf(client)) void replicas.note(each)
      }
      const { breaks } = counter
      const primary = waits ? primaryOf(client, key) : undefined
      let remedy: ReturnType<typeof verdictOn>['remedy'] = 'repeat'
      let problem: unknown
      try {
        const answer = (await withDeadline(call(withSource), timeout)) as T
        if (!waits) return answer
        mayBeApplied = true
        // WAIT speaks only for the writes of its own connection. After a break, the request is made again.
        const isValid = () => counter.breaks === breaks && primaryOf(client, key) === primary
        if (!primary && needed === 0) return answer
        if (primary && isVital) await replicas.all(primary, isValid)
        if (primary && needed > 0) await replicas.enough(primary, isValid)
        if (primary && isValid()) return answer
        problem = new Error('the connection broke before the replicas had answered')
      } catch (error) {
        const verdict = verdictOn(error)
        // After a break, ioredis may have sent the request twice, and this is only the second answer.
        mayBeApplied ||= !verdict.refusal || counter.breaks !== breaks
        if (/^no answer/.test((error as Error).message) && client.status === 'ready') owner?.onSilence()
        problem = error
        remedy = verdict.remedy
      }
      if (remedy === 'load' && !withSource) {
        withSource = true
        continue
      }
      if (!remedy || performance.now() > deadline || (remedy === 'reconnect' && reconnected)) throw failed(problem)
      reconnected ||= remedy === 'reconnect'
      await (remedy === 'reconnect' ? reconnect(breaks) : sleep(Math.min(5 * (attempt - 1), 100)))
    }
  }

  function evaluate<T>({ sha, source }: Script, keys: string[], args: Arguments, effect: Effect = 'read'): Promise<T> {
    const call = (withSource: boolean) =>
      client.call(withSource ? 'eval' : 'evalsha', [withSource ? source : sha, keys.length].concat(keys, args))
    return send({ key: keys[0]!, effect, call })
  }

  return {
    replicas: needed,
    evaluate,
    query(command, args, effect = 'read') {
      const key = String(args[0])
      // ioredis sends a script to the primary, whatever its scaleReads.
      if (readsReplicas && effect === 'read') return evaluate(ON_PRIMARY, [key], [command, ...args.slice(1)])
      return send({ key, effect, call: () => client.call(command, args) })
    },
    async evictionPolicies() {
      const asking = primariesOf(client).map(async (primary) => {
        const [info] = await Promise.all([primary.call('info', ['memory']), replicas.note(primary)])
        return /^maxmemory_policy:(\S+)/m.exec(String(info))?.[1] ?? []
      })
      // One shard that is away must not hold up the first call for long.
      const wait = Math.min(timeout, 1000)
      return (await Promise.all(asking.map((each) => withDeadline(each, wait).catch(() => [])))).flat()
    },
    close: () => owner?.close(),
  }
}
