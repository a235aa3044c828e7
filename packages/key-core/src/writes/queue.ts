import { abortable, type Call } from '../io/call.js'
import { type Draft, finished, type Mutation } from '../io/mutation.js'
import { identity } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { isPromise } from '../promises.js'
import type { Batcher } from './batcher.js'
import { BulkWriter } from './bulk.js'
import { CallbackTimeout } from './callback-timeout.js'
import type { Job } from './job.js'
import { applyInOrder } from './sequence.js'
import type { Services } from './services.js'
import { type Turn, Turns } from './turns.js'

/** Applies the plain writes to each key in the order of their calls. */
export class WriteQueue {
  readonly #services: Services
  readonly #batcher: Batcher
  readonly #turns = new Turns()
  /** The jobs of one key that share a turn. More may join until it starts. */
  readonly #joinable = new Map<Turn, Job[]>()

  constructor(services: Services, batcher: Batcher) {
    this.#services = services
    this.#batcher = batcher
  }

  add(job: Job): void {
    const ids = job.key.isComplete ? [identity(job.key)] : []
    const last = ids.length > 0 && this.#turns.lastAt(ids[0]!)
    const others = last && this.#joinable.get(last)
    if (others) return void others.push(job)
    const [turn, jobs] = [this.#turns.take(ids), [job]]
    this.#joinable.set(turn, jobs)
    this.#services.backend.during(
      Promise.resolve(turn.ready).then(() => this.#start(jobs, turn, new CallbackTimeout())),
    )
  }

  /** Writes a batch once the earlier writes to its keys have ended, and gives its complete keys. */
  bulk(drafts: readonly Draft[], call: Call): Promise<Key[]> {
    const ids: string[] = []
    for (const { key } of drafts) if (key.isComplete) ids.push(identity(key))
    const turn = this.#turns.take(ids)
    const mutations = new CallbackTimeout().with(finished(drafts), () => turn.end())
    return this.#inTurn(turn, mutations, (writer, known: readonly Mutation[]) => writer.write(known), call)
  }

  /** Runs `work` once the earlier writes at and below `root` have ended. */
  tree<T>(root: Key, work: (writer: BulkWriter) => Promise<T>, call: Call): Promise<T> {
    return this.#inTurn(this.#turns.takeTree(identity(root)), undefined, work, call)
  }

  async #inTurn<Input, T>(
    turn: Turn,
    given: Input | Promise<Input>,
    work: (writer: BulkWriter, input: Input) => Promise<T>,
    call: Call,
  ): Promise<T> {
    const writer = new BulkWriter(this.#services, this.#batcher, call)
    try {
      const waits = turn.ready || isPromise(given)
      return await work(writer, (waits ? (await abortable(Promise.all([given, turn.ready]), call))[0] : given) as Input)
    } finally {
      // A request that outlives an abort may still be applied, so those behind wait for it.
      if (writer.underWay.size > 0) void Promise.allSettled(writer.underWay).then(() => turn.end())
      else turn.end()
    }
  }

  async #start(given: Job[], turn: Turn, timeout: CallbackTimeout): Promise<void> {
    this.#joinable.delete(turn)
    const jobs = given.some(({ intent }) => isPromise(intent)) ? await this.#validated(given) : given
    let hasGivenWay = false
    const giveWay = (rest: Job[]) => {
      if (hasGivenWay) for (const job of rest) this.add(job)
      else this.#services.backend.during(this.#start(rest, turn, timeout))
      hasGivenWay = true
    }
    await applyInOrder(this.#services, this.#batcher, { jobs, timeout, giveWay })
    if (!hasGivenWay) turn.end()
  }

  /** The jobs, once their values are known. One whose schema is too slow goes to the back of the line instead. */
  async #validated(jobs: readonly Job[]): Promise<Job[]> {
    const known = Promise.all(jobs.map(({ intent }) => intent))
    await new Promise((resolve) =>
      Promise.resolve(new CallbackTimeout().with(known, () => resolve(undefined))).then(resolve),
    )
    return jobs.filter((job) => {
      if (job.isOver || !isPromise(job.intent)) return true
      void job.intent.then(() => this.add(job))
      return false
    })
  }
}
