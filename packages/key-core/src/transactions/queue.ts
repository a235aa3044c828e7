import { groupedBy } from '../io/batching.js'
import { abortable, type Call, DETACHED } from '../io/call.js'
import { type Draft, finished, type Mutation } from '../io/mutation.js'
import { identity } from '../key/collections.js'
import type { Key } from '../key/key.js'
import { isPromise } from '../promises.js'
import type { Services } from './attempt.js'
import { writeMerged, writeOne } from './blind.js'
import { type Intent, type Job, sending } from './job.js'
import { Patience } from './patience.js'
import { applyInOrder } from './serial.js'
import { commitMerged } from './stepped.js'
import { type Turn, Turns } from './turns.js'

/** The jobs of one key that share a turn. More may join until it starts. */
interface Group {
  jobs: Job[]
  readonly turn: Turn
  readonly patience?: Patience
}

/** Applies the plain writes to each key in the order of their calls, and merges the single calls of a tick. */
export class WriteQueue {
  readonly #services: Services
  readonly #turns = new Turns()
  readonly #joinable = new Map<Turn, Group>()
  /** Those whose turn has come in this tick. */
  #ready: Group[] = []

  constructor(services: Services) {
    this.#services = services
  }

  add(job: Job): void {
    const ids = job.key.isComplete ? [identity(job.key)] : []
    const last = ids.length > 0 && this.#turns.lastAt(ids[0]!)
    if (last && this.#joinable.get(last)?.jobs.push(job)) return
    const group = { jobs: [job], turn: this.#turns.take(ids) }
    this.#joinable.set(group.turn, group)
    if (group.turn.ready) void group.turn.ready.then(() => this.#submit(group))
    else this.#submit(group)
  }

  /** Runs `work` once the earlier writes to these keys have ended. `ids` has their identities, or '' for a new key. */
  batch<T>(
    drafts: readonly Draft[],
    ids: readonly string[],
    work: Work<readonly Mutation[], T>,
    call: Call,
  ): Promise<T> {
    const turn = this.#turns.take(ids.includes('') ? ids.filter(Boolean) : ids)
    const mutations = new Patience().with(finished(drafts), () => turn.end())
    return this.#inTurn(turn, mutations, work, call)
  }

  tree<T>(root: Key, work: Work<unknown, T>, call: Call): Promise<T> {
    return this.#inTurn(this.#turns.takeTree(identity(root)), undefined, work, call)
  }

  async #inTurn<Input, T>(turn: Turn, given: Input | Promise<Input>, work: Work<Input, T>, call: Call): Promise<T> {
    // A request that outlives an abort may still be applied, so those behind wait for it.
    const requests: Promise<unknown>[] = []
    try {
      const waits = turn.ready || isPromise(given)
      const input = waits ? (await abortable(Promise.all([given, turn.ready]), call))[0] : given
      return await work(input as Input, call.signal ? { ...call, requests } : call)
    } finally {
      if (requests.length > 0) void Promise.allSettled(requests).then(() => turn.end())
      else turn.end()
    }
  }

  #submit(group: Group): void {
    if (this.#ready.push(group) === 1) void Promise.resolve().then(() => this.#flush())
  }

  #flush(): void {
    const { backend, step } = this.#services
    const groups = this.#ready
    this.#ready = []
    if (groups.length === 1 && this.#writeAlone(groups[0]!)) return
    const [blind, fresh, stepped, others]: [Group[], Group[], Group[], Group[]] = [[], [], [], []]
    for (const group of groups) {
      this.#joinable.delete(group.turn)
      if (group.jobs.some(isOver)) group.jobs = group.jobs.filter((job) => !job.isOver)
      const { jobs } = group
      if (jobs.length === 0) group.turn.end()
      else if (jobs.some(({ intent }) => isPromise(intent))) void this.#awaitSchemas(group)
      else if (jobs.every((job) => isWrite(job) && !step.concerns(job.mutation)))
        (jobs[0]!.key.isComplete ? blind : fresh).push(group)
      else if (jobs.length === 1 && isWrite(jobs[0]!)) stepped.push(group)
      else others.push(group)
    }
    const ending = (some: Group[]) => () => {
      for (const { turn } of some) turn.end()
    }
    const write = (some: Group[]) =>
      writeMerged(
        this.#services,
        some.map(({ jobs }) => jobs),
      ).then(ending(some))
    const first = blind.length > 0 ? write(blind) : undefined
    if (fresh.length > 0) groupedBy(fresh, ({ jobs }) => jobs[0]!.key.namespace).forEach(write)
    if (stepped.length + others.length === 0) return
    const rest = () => {
      const jobs = stepped.map(({ jobs }) => jobs[0]!)
      if (jobs.length > 0) void backend.during(commitMerged(this.#services, jobs)).then(ending(stepped))
      for (const group of others) if (!targets.has(group)) this.#applyInOrder(group)
    }
    // Blind writes, and repeated puts that refer to nothing, go first where the others may refer to them.
    const targets = new Set(step.linksKeys ? others.filter(({ jobs }) => jobs.every(isPutWithoutReferences)) : [])
    const ahead = Array.from(targets, ({ turn }) => turn.ended)
    for (const group of targets) this.#applyInOrder(group)
    if (step.linksKeys && (first || ahead.length > 0)) void Promise.all([first, ...ahead]).then(rest)
    else rest()
  }

  /** A tick often has one blind write, and so nothing to sort or to merge. Tells whether this is such a one. */
  #writeAlone({ jobs, turn }: Group): boolean {
    const { backend, step } = this.#services
    const job = jobs[0]
    if (jobs.length !== 1 || job!.isOver || !isWrite(job!) || !job!.key.isComplete || step.concerns(job!.mutation))
      return false
    this.#joinable.delete(turn)
    writeOne(backend, job!, () => turn.end())
    return true
  }

  #applyInOrder({ jobs, turn, patience = new Patience() }: Group): void {
    let hasGivenWay = false
    const giveWay = (rest: Job[]) => {
      if (hasGivenWay) return void rest.map((job) => this.add(job))
      hasGivenWay = true
      this.#submit({ jobs: rest, turn, patience })
    }
    const { backend, step } = this.#services
    const [job] = jobs as [Job]
    const intent = job.intent as Intent
    const applying =
      jobs.length === 1 && intent.type === 'writeIf' && !step.concerns(intent.mutation)
        ? sending(jobs, () =>
            backend.commit([{ key: job.key, expected: intent.expected }], [intent.mutation], DETACHED),
          ).then(job.resolve, (error: unknown) => job.fail(error))
        : backend.during(applyInOrder(this.#services, { jobs, patience, giveWay }))
    void applying.then(() => hasGivenWay || turn.end())
  }

  /** Starts the group again once its values are known. A job whose schema is too slow goes to the back of the line. */
  async #awaitSchemas(group: Group): Promise<void> {
    const known = Promise.all(group.jobs.map(({ intent }) => intent))
    await new Promise((resolve) => Promise.resolve(new Patience().with(known, () => resolve(undefined))).then(resolve))
    const jobs = group.jobs.filter((job) => {
      if (job.isOver || !isPromise(job.intent)) return true
      void job.intent.then(() => this.add(job))
      return false
    })
    this.#submit({ ...group, jobs })
  }
}

type Work<Input, T> = (input: Input, call: Call) => Promise<T>

function isOver(job: Job): boolean {
  return job.isOver
}

function isWrite({ intent }: Job): boolean {
  return (intent as Intent).type === 'write'
}

function isPutWithoutReferences(job: Job): boolean {
  return isWrite(job) && job.mutation.data !== undefined && !job.mutation.tuples?.some(({ target }) => target)
}
