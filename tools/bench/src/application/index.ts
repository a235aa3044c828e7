import { compare, type Result } from '../measure.js'
import { type BackendName, placeOn, TITLES } from '../places.js'
import { RAW } from '../raw/index.js'
import { sized } from '../size.js'
import { APPLICATION_WORK, type SETTINGS } from '../titles.js'
import { accountOf } from './accounts.js'
import { type Name, openAccounts } from './contenders.js'
import { type Crew, inFourProcesses, inThisProcess } from './crews.js'
import { addedLatency, distant } from './latency.js'
import { FIRST_ACCOUNTS, Ledger } from './ledger.js'
import { type Title, WORK } from './work.js'

type Setting = (typeof SETTINGS)[number]

/** A contender, with a place of its own that has the first accounts. */
interface Entrant {
  readonly name: Name
  readonly crew: Crew
  readonly ledger: Ledger
  checkChanged(): Promise<void>
  audit(): Promise<void>
  settle(): Promise<unknown>
}

const ROUNDS: Readonly<Record<Setting, number>> = { application: 15, latency: 3, processes: 3 }
/** A faster backend gets more items, so that rounds last about as long on each. */
const PACE: Readonly<Record<BackendName, number>> = { redis: 2, postgres: 1, mysql: 1, mongodb: 0.5, sqlite: 2 }
const SHARE_OF_LOOP = 0.7
/** Of a round's items, Deno KV gets this share, since all would take it too long. */
const SHARE_OF_DENO = 0.25

async function enter(name: Name, backend: BackendName, setting: Setting, closers: (() => unknown)[]): Promise<Entrant> {
  function kept<Resource extends AsyncDisposable>(resource: Resource): Resource {
    closers.push(() => resource[Symbol.asyncDispose]())
    return resource
  }
  const place = kept(placeOn(backend))
  const ledger = new Ledger()
  const draw = () => accountOf(ledger.add())
  // What the loop writes is checked by a store, which also makes its table.
  const checker = kept(await openAccounts(name === 'loop' ? 'Keytree' : name, backend, place))
  await checker.insert(draw())
  const own = name === 'loop' ? kept(await openAccounts(name, backend, place)) : checker
  await own.insertMany(Array.from({ length: FIRST_ACCOUNTS - 1 }, draw))
  await ledger.checkChanged(checker)

  const far = setting === 'latency' ? await distant(place) : undefined
  if (far) closers.push(far[Symbol.dispose])
  const crew = kept(await (setting === 'processes' ? inFourProcesses : inThisProcess)(name, backend, far ?? place))
  const raw = backend === 'postgres' || backend === 'mysql' ? kept(RAW[backend](place)) : undefined
  return {
    name,
    crew,
    ledger,
    checkChanged: () => ledger.checkChanged(checker),
    async audit() {
      for (const accounts of new Set([own, checker])) await ledger.audit(accounts)
    },
    settle: async () => raw?.settle(),
  }
}

async function contest(title: Title, entrants: readonly Entrant[], count: number, setting: Setting): Promise<Result[]> {
  const work = WORK[title]
  let items: unknown[] = []
  for (const { settle } of entrants) await settle()
  const results = await compare({
    work: title,
    count,
    rounds: Math.min(ROUNDS[setting], work.rounds ?? Number.POSITIVE_INFINITY),
    isByRound: true,
    // Behind the proxy, waiting takes most of the time.
    warmUps: setting === 'latency' ? 1 : (work.warmUps ?? 1),
    contenders: entrants.map(({ name, crew, ledger }) => {
      const length = Math.ceil(name === 'Deno KV' ? count * SHARE_OF_DENO : count)
      return {
        name,
        share: length / count,
        prepare() {
          items = Array.from({ length }, () => work.draw(ledger))
        },
        run: () => crew.perform(title, items),
      }
    }),
    async check(_, __, name) {
      const { crew, ledger, checkChanged } = entrants.find((each) => each.name === name)!
      const answers = await crew.answers()
      for (const [i, item] of items.entries()) work.check?.(answers[i], item, ledger)
      await checkChanged()
    },
  })
  // Only the work that reads has a check of its own.
  if (!work.check) for (const { audit } of entrants) await audit()
  return results
}

/** Against the native rival, the aim is the work's own where the loop reaches that, and else a share of the loop. */
function aimed(results: readonly Result[], target: number | undefined): Result[] {
  const ratioTo = (name: Name) => results.find(({ against }) => against === name)?.ratio
  const reach = ratioTo('native')! / (ratioTo('loop') ?? 0)
  const targets: Partial<Record<string, number>> = target
    ? { native: reach >= target ? target : SHARE_OF_LOOP * reach, 'Deno KV': 1 }
    : {}
  return results.map((result) => ({ ...result, target: targets[result.against] }))
}

/** An application's work on one backend. `wanted` picks the contests by title. */
export async function applicationContests(
  backend: BackendName,
  setting: Setting,
  wanted: (title: string) => boolean,
): Promise<Result[]> {
  const titles = APPLICATION_WORK.filter((title) => wanted(`${TITLES[backend]}: ${title}`))
  const hasLoop = (title: Title) => WORK[title].hasLoop === true || WORK[title].hasLoop === backend
  const names: Name[] = ['Keytree', 'native']
  if (setting === 'application' && titles.some(hasLoop)) names.push('loop')
  if (setting === 'application' && backend === 'sqlite') names.push('Deno KV')
  const closers: (() => unknown)[] = []
  try {
    const entrants: Entrant[] = []
    for (const name of names) entrants.push(await enter(name, backend, setting, closers))
    const results = setting === 'latency' ? [await addedLatency('added round trip')] : []
    for (const title of titles) {
      const { count, distantCount, target } = WORK[title]
      const able = entrants.filter(({ name }) => name !== 'loop' || hasLoop(title))
      const size = sized(
        (setting === 'latency' ? distantCount : count) *
          (title === '`putMany`' ? Math.max(1, PACE[backend]) : PACE[backend]),
      )
      const found = await contest(title, able, size, setting)
      results.push(...(setting === 'application' ? aimed(found, target) : found))
    }
    return results.map((result) => ({ ...result, work: `${TITLES[backend]}: ${result.work}` }))
  } finally {
    for (const close of closers.reverse()) await close()
  }
}
