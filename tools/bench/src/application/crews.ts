import { fork } from 'node:child_process'
import { once } from 'node:events'
import { chunks } from '../measure.js'
import { type Assignment, openAccounts } from './contenders.js'
import { type Title, WORK } from './work.js'

/** The clients that do one contender's work. */
export interface Crew extends AsyncDisposable {
  perform(title: Title, items: readonly unknown[]): Promise<unknown>
  /** Those of the latest work, by position. They are fetched apart from it, so that sending them is not timed. */
  answers(): Promise<unknown[]>
}

export type Order = { title: Title; items: readonly unknown[] } | 'answers'

const PROCESSES = 4

export async function inThisProcess(assignment: Assignment, share = 1): Promise<Crew> {
  const accounts = await openAccounts(assignment)
  let answers: unknown[] = []
  return {
    async perform(title, items) {
      answers = await WORK[title].perform(accounts, items, share)
    },
    answers: async () => answers,
    [Symbol.asyncDispose]: () => accounts[Symbol.asyncDispose](),
  }
}

/** Each process takes an equal part of the items, and of the calls in flight. */
export async function inFourProcesses(assignment: Assignment): Promise<Crew> {
  const input = JSON.stringify([assignment, 1 / PROCESSES])
  const workers = Array.from({ length: PROCESSES }, () => {
    const child = fork(new URL('worker.js', import.meta.url), [input])
    const ended = once(child, 'exit').then(() => undefined)
    async function ask(order?: Order): Promise<unknown[]> {
      if (order) child.send(order)
      const [reply] = (await Promise.race([once(child, 'message'), ended])) ?? []
      if (!reply) throw new Error(`A process of ${assignment.name} ended without its answer.`)
      return reply
    }
    return { child, ended, ask }
  })
  await Promise.all(workers.map(({ ask }) => ask()))
  return {
    perform(title, all) {
      const parts = chunks(all, Math.ceil(all.length / PROCESSES))
      return Promise.all(workers.map(({ ask }, i) => ask({ title, items: parts[i] ?? [] })))
    },
    answers: async () => (await Promise.all(workers.map(({ ask }) => ask('answers')))).flat(),
    async [Symbol.asyncDispose]() {
      for (const { child } of workers) child.kill()
      await Promise.all(workers.map(({ ended }) => ended))
    },
  }
}
