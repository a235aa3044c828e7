import assert from 'node:assert/strict'
import { Datastore, PropertyFilter, v1 } from '@google-cloud/datastore'
import { createStore, Key, kind, shape } from '@keytree/key-core'
import { DATASTORE_RECIPES, sandbox, startLocal } from '@keytree/test-servers'
import { openAdapter, openStore, scatteredIds, type User, userOf } from './data.js'
import { cost, inFlight, median, type Result } from './measure.js'
import { QUICK, sized } from './size.js'

const IDS = scatteredIds(1000)
const ROUNDS = QUICK ? 1 : 21
const WARM_UP_CALLS = 2000
const [TEAMS, PAGE] = [10, 20]
const METHODS = ['lookup', 'runQuery', 'runAggregationQuery', 'beginTransaction', 'commit', 'rollback'] as const

let calls = 0

// Both contenders make their calls through this class.
for (const name of METHODS) {
  const method = v1.DatastoreClient.prototype[name]
  Object.assign(v1.DatastoreClient.prototype, {
    [name](this: unknown, ...input: unknown[]) {
      calls++
      return Reflect.apply(method, this, input)
    },
  })
}

interface Contest<Answer> {
  readonly work: string
  /** How often it is done in a round. */
  readonly times: number
  /** Keytree's, and then that of Google's client. */
  readonly runs: readonly ((turn: number) => Promise<Answer>)[]
  check(answers: Answer[]): unknown
}

/** The local server's own time says nothing of the hosted one's, so only the client's is measured. */
async function costs<Answer>({ work, times, runs, check }: Contest<Answer>): Promise<Result[]> {
  const contenders = runs.map((run) => ({ run, cpu: [] as number[], calls: 0 }))
  // Short work needs thousands of calls before Node has compiled most of what it runs.
  const warmUps = QUICK ? 1 : times > 1 ? Math.ceil(WARM_UP_CALLS / times) : 4
  for (let round = -warmUps; round < ROUNDS; round++) {
    for (const contender of round % 2 ? contenders : contenders.toReversed()) {
      calls = 0
      const before = process.cpuUsage()
      const answers = await inFlight(1, [...Array(times).keys()], contender.run)
      const { user, system } = process.cpuUsage(before)
      if (round >= 0) contender.cpu.push((user + system) / 1000 / times)
      contender.calls = calls / times
      await check(answers)
    }
  }
  const [ours, theirs] = [contenders[0]!, contenders[1]!]
  const against = '@google-cloud/datastore'
  return [
    { ...cost(`Datastore: ${work}, client CPU`, against, median(ours.cpu), median(theirs.cpu)), unit: ' ms' },
    cost(`Datastore: ${work}, calls`, against, ours.calls, theirs.calls),
  ]
}

async function gets(url: string, google: Datastore): Promise<Result[]> {
  await using store = await openStore(url)
  await store.putMany(IDS.map((id) => [Key.of('User', id), userOf(id)]))
  return await costs<(User | undefined)[]>({
    work: 'get 1,000 keys',
    times: 1,
    runs: [
      () => store.getMany(IDS.map((id) => Key.of<User>('User', id))),
      async () => (await google.get(IDS.map((id) => google.key(['User', id]))))[0],
    ],
    check: ([users]) => assert.deepEqual(new Set(users!.map((found) => found?.id)), new Set(IDS)),
  })
}

interface Member extends User {
  readonly team: number
  readonly city: string
}

async function queries(url: string, google: Datastore): Promise<Result[]> {
  const indexes = { byTeam: ['team'], byCity: ['city'] } as const
  const MEMBER = kind('Member', { id: 'integer', value: shape<Member>(), indexes })
  await using store = createStore(await openAdapter(url), { kinds: [MEMBER] })
  const members = Array.from({ length: 2 * TEAMS * PAGE }, (_, i): Member => {
    const team = 1 + (i % TEAMS)
    return { ...userOf(i + 1), team, city: `city ${team}` }
  })
  await store.putMany(members.map((member) => [MEMBER.key(member.id), member]))
  const idsIn = (users: readonly User[]) => users.map(({ id }) => id)

  const by = (type: string, property: 'team' | 'city') =>
    costs<User[]>({
      work: `a query by ${type} for a page of ${PAGE}`,
      times: sized(TEAMS),
      runs: [
        async (i) => {
          const { entries } = await store.page({
            kind: MEMBER,
            where: { [property]: members[i]![property] },
            limit: PAGE,
          })
          return entries.map(({ value }) => value)
        },
        async (i) => {
          const filter = new PropertyFilter(property, '=', members[i]![property])
          return (await google.createQuery('Member').filter(filter).limit(PAGE).run())[0]
        },
      ],
      check(pages) {
        for (const [i, page] of pages.entries())
          assert.deepEqual(idsIn(page), idsIn(members.filter(({ team }) => team === i + 1)).slice(0, PAGE))
      },
    })
  return [...(await by('a string', 'city')), ...(await by('a number', 'team'))]
}

async function transactions(url: string, google: Datastore): Promise<Result[]> {
  await using store = await openStore(url)
  const [from, to] = [Key.of<{ balance: number }>('Account', 1), Key.of<{ balance: number }>('Account', 2)]
  await store.putMany([from, to].map((key) => [key, { balance: 0 }]))
  let moved = 0
  return await costs<unknown>({
    work: 'a transfer between two accounts',
    times: sized(10),
    runs: [
      () =>
        store.transaction(async (tx) => {
          const [source, target] = await tx.getMany([from, to])
          await tx.put(from, { balance: source!.balance - 1 })
          await tx.put(to, { balance: target!.balance + 1 })
        }),
      async () => {
        // Without a call of `run`, the first read begins the transaction, which saves a request.
        const tx = google.transaction()
        const [accounts] = await tx.get([google.key(['Account', 1]), google.key(['Account', 2])])
        for (const account of accounts) {
          const key = account[google.KEY]
          tx.save({ key, data: { balance: account.balance + (Number(key.id) === 1 ? -1 : 1) } })
        }
        await tx.commit()
      },
    ],
    async check({ length }) {
      moved += length
      assert.deepEqual(await store.getMany([from, to]), [{ balance: -moved }, { balance: moved }])
    },
  })
}

export function datastoreCosts(): Promise<Result[]> {
  return costsAt(undefined, [gets, queries, transactions])
}

/** Google's other emulator has the OR filter, as the hosted service does. */
export async function firestoreEmulatorCosts(): Promise<Result[]> {
  const server = await startLocal(DATASTORE_RECIPES.firestore)
  try {
    const results = await costsAt(server.url, [queries])
    return results.map((result) => ({ ...result, work: result.work.replace(': ', ': with OR, ') }))
  } finally {
    await server.stop()
  }
}

async function costsAt(server: string | undefined, contests: readonly (typeof gets)[]): Promise<Result[]> {
  const { storeUrl } = sandbox('datastore', server)
  const [, projectId, apiEndpoint] = /\/\/([^?]+).*=(.*)/.exec(storeUrl)!
  const google = new Datastore({ projectId, apiEndpoint })
  const results: Result[] = []
  for (const contest of contests) results.push(...(await contest(storeUrl, google)))
  return results
}
