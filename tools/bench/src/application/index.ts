import { compare, type Result } from '../measure.js'
import { type BackendName, placeOn, TITLES } from '../places.js'
import { sized } from '../size.js'
import { applicationWork, type SETTINGS, SPACE, VARIANTS } from '../titles.js'
import { settle } from '../upkeep.js'
import { accountOf } from './accounts.js'
import { type Assignment, type Name, openAccounts } from './contenders.js'
import { type Crew, inFourProcesses, inThisProcess } from './crews.js'
import { addedLatency, distant } from './latency.js'
import { FIRST_ACCOUNTS, Ledger } from './ledger.js'
import { space } from './space.js'
import { type Title, WORK, type Work } from './work.js'

type Setting = (typeof SETTINGS)[number]
type Scene = Pick<Assignment, 'backend' | 'variant'> & { readonly setting: Setting }

/** A contender, with a place of its own that has the first accounts. */
interface Entrant {
  readonly name: Name
  readonly crew: Crew
  readonly ledger: Ledger
  checkChanged(): Promise<void>
  audit(): Promise<void>
  settle(): Promise<unknown>
}

/** One side of a contest. */
interface Side {
  readonly name: string
  readonly entrant: Entrant
  readonly title: Title
}

const ROUNDS: Readonly<Record<Setting, number>> = { application: 11, latency: 3, processes: 3 }
/** A faster backend gets more items, so that rounds last about as long on each. */
const PACE: Readonly<Record<BackendName, number>> = { redis: 2, postgres: 1, mysql: 1, mongodb: 0.5, sqlite: 2 }
/** Of a round's items, Deno KV gets this share, since all would take it too long. */
const SHARE_OF_DENO = 0.1
/** For work that this process has done before, with other keys. */
const LATER_WARM_UPS = 2
const warmed = new Set<Title>()

async function enter(name: Name, { backend, variant, setting }: Scene, closers: (() => unknown)[]): Promise<Entrant> {
  function kept<Resource extends AsyncDisposable>(resource: Resource): Resource {
    closers.push(() => resource[Symbol.asyncDispose]())
    return resource
  }
  const address = kept(placeOn(backend))
  const ledger = new Ledger()
  const checker = kept(await openAccounts({ name, backend, variant, address }))
  await checker.insertMany(Array.from({ length: FIRST_ACCOUNTS }, () => accountOf(ledger.add())))
  await ledger.checkChanged(checker)

  const far = setting === 'latency' ? await distant(address) : undefined
  if (far) closers.push(far[Symbol.dispose])
  const start = setting === 'processes' ? inFourProcesses : inThisProcess
  return {
    name,
    crew: kept(await start({ name, backend, variant, address: far ?? address })),
    ledger,
    checkChanged: () => ledger.checkChanged(checker),
    audit: () => ledger.audit(checker),
    settle: () => settle(backend, address),
  }
}

/** The first side's work sets the size of the rounds. */
async function contest(label: string, sides: readonly Side[], { backend, setting }: Scene): Promise<Result[]> {
  const { title } = sides[0]!
  const work = WORK[title]
  const pace = title === '`putMany`' ? Math.max(1, PACE[backend]) : PACE[backend]
  const count = sized((setting === 'latency' ? work.distantCount : work.count) * pace)
  const entrants = new Set(sides.map(({ entrant }) => entrant))
  let items: unknown[] = []
  for (const { settle } of entrants) await settle()
  const results = await compare({
    work: label,
    count,
    rounds: Math.min(ROUNDS[setting], work.rounds ?? Number.POSITIVE_INFINITY),
    isByRound: true,
    // Behind the proxy, waiting takes most of the time.
    warmUps: setting === 'latency' ? 1 : Math.min(work.warmUps ?? 1, warmed.has(title) ? LATER_WARM_UPS : Infinity),
    contenders: sides.map(({ name, entrant: { crew, ledger }, title }) => {
      const length = Math.ceil(name === 'Deno KV' ? count * SHARE_OF_DENO : count)
      return {
        name,
        share: length / count,
        prepare() {
          items = Array.from({ length }, () => WORK[title].draw(ledger))
        },
        run: () => crew.perform(title, items),
      }
    }),
    async check(_, __, name) {
      const { crew, ledger, checkChanged } = sides.find((each) => each.name === name)!.entrant
      const answers = await crew.answers()
      for (const [i, item] of items.entries()) work.check?.(answers[i], item, ledger)
      await checkChanged()
    },
  })
  warmed.add(title)
  // Only the work that reads has a check of its own.
  if (!work.check) for (const { audit } of entrants) await audit()
  return results
}

function aimed(result: Result, { targets }: Work, { backend, setting }: Scene): Result {
  return setting === 'application' && result.against === 'native' ? { ...result, target: targets?.[backend] } : result
}

async function contestsIn(scene: Scene, works: readonly { title: Title; label: string }[]): Promise<Result[]> {
  const { backend, variant, setting } = scene
  const isMain = setting === 'application' && variant === VARIANTS[0]
  const names: Name[] = isMain && backend === 'sqlite' ? ['Keytree', 'native', 'Deno KV'] : ['Keytree', 'native']
  const closers: (() => unknown)[] = []
  try {
    const entrants: Entrant[] = []
    for (const name of names) entrants.push(await enter(name, scene, closers))
    const results: Result[] = []
    for (const { title, label } of works) {
      const sides = entrants.map((entrant) => ({ name: entrant.name, entrant, title }))
      results.push(...(await contest(label, sides, scene)).map((result) => aimed(result, WORK[title], scene)))
      if (!isMain || backend !== 'redis' || title !== '`put` that overwrites') continue
      const newPuts: Side = { name: 'a new `put`', entrant: entrants[0]!, title: '`put` of a new entity' }
      const [againstNew] = await contest(label, [sides[0]!, newPuts], scene)
      results.push({ ...againstNew!, target: 1 })
    }
    return results
  } finally {
    for (const close of closers.reverse()) await close()
  }
}

/** An application's work on one backend. `wanted` picks the contests by title. */
export async function applicationContests(
  backend: BackendName,
  setting: Setting,
  wanted: (title: string) => boolean,
): Promise<Result[]> {
  const isWanted = (label: string) => wanted(`${TITLES[backend]}: ${label}`)
  const results = setting === 'latency' ? [await addedLatency('added round trip')] : []
  for (const variant of VARIANTS) {
    const works = applicationWork(setting).filter((work) => work.variant === variant && isWanted(work.label))
    if (works.length > 0) results.push(...(await contestsIn({ backend, variant, setting }, works)))
  }
  if (setting === 'application' && isWanted(SPACE)) results.push(await space(SPACE, backend))
  return results.map((result) => ({ ...result, work: `${TITLES[backend]}: ${result.work}` }))
}
