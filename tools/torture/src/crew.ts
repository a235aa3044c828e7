import { type ChildProcess, fork } from 'node:child_process'
import { once } from 'node:events'
import type * as jobs from './jobs.js'
import { times } from './random.js'

type Jobs = typeof jobs
type JobName = {
  [Name in keyof Jobs]: Jobs[Name] extends (place: jobs.Workplace, ...args: never[]) => unknown ? Name : never
}[keyof Jobs]
type Arguments<Name extends JobName> = Jobs[Name] extends (place: jobs.Workplace, ...args: infer List) => unknown
  ? List
  : never

/** Worker processes, each with its own connection to one store. */
export interface Crew extends AsyncDisposable {
  /** Runs a job in the first `count` processes, and gives their results. */
  run<Name extends JobName>(
    count: number,
    job: Name,
    ...args: Arguments<Name>
  ): Promise<Awaited<ReturnType<Jobs[Name]>>[]>
  /** Called whenever the processes on a job have met. */
  onMeeting: () => void
  kill(): Promise<unknown>
}

const WORKER = new URL('../dist/worker.js', import.meta.url)

export async function startCrew(url: string, size: number): Promise<Crew> {
  const workers = times(size, () => fork(WORKER, [url], { serialization: 'advanced', execArgv: [] }))

  function resultsOf(members: readonly ChildProcess[]): Promise<never[]> {
    let arrived = 0
    const results = members.map(
      (worker) =>
        new Promise<never>((resolve, reject) => {
          worker.removeAllListeners('message').removeAllListeners('exit')
          worker.on('exit', (code, signal) => reject(new Error(`A worker ended with ${signal ?? code}.`)))
          worker.on('message', (message: 'meet' | { result: never }) => {
            if (message !== 'meet') return resolve(message.result)
            if (++arrived % members.length > 0) return
            for (const member of members) member.send('go')
            crew.onMeeting()
          })
        }),
    )
    return Promise.all(results)
  }

  const kill = () => Promise.all(workers.map((worker) => worker.kill('SIGKILL') && once(worker, 'exit')))
  const crew: Crew = {
    run(count, job, ...args) {
      const members = workers.slice(0, count)
      for (const [rank, worker] of members.entries()) worker.send({ job, rank, args })
      return resultsOf(members)
    },
    onMeeting() {},
    kill,
    [Symbol.asyncDispose]: async () => void (await kill()),
  }
  await resultsOf(workers)
  return crew
}
