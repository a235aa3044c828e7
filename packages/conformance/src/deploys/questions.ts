import { Key, type Range, type Store } from '@keytree/key-core'
import { collect } from '../case.js'
import { constraintsOf, pick, type Random, type Release, type UserData } from './releases.js'

export const ROLES: readonly string[] = ['admin', 'Admin', 'guest']
export const TAGS: readonly string[] = ['a', 'b', 'c']
export const TEAMS: readonly Key[] = [1, 2, 3].map((id) => Key.of('Team', id))

export interface Question {
  readonly name: string
  /** Whether the release declares something that serves it, so that after a migration it needs no scan. */
  readonly isServed: boolean
  /** The ids that a store gives. */
  ask(store: Store): Promise<number[]>
  /** Each answer that is right. */
  readonly answers: readonly (readonly number[])[]
}

/** Questions for a release or a script, with the answers that follow from a scan of the users. */
export function questionsFor(
  release: Release | undefined,
  users: readonly (readonly [id: number, user: UserData])[],
  random: Random,
): Question[] {
  const { listed = [], derived, team: reference } = release?.declared ?? {}
  const [role, tag, team] = [pick(random, ROLES), pick(random, TAGS), pick(random, TEAMS)]
  const idsWhere = (matches: (user: UserData) => unknown, among = users) =>
    among.filter(([, user]) => matches(user)).map(([id]) => id)
  const ids = async (keys: AsyncIterable<Key>) => (await collect(keys)).map(({ id }) => Number(id))
  const query = (range: object, isServed: boolean, answer: number[]): Question => ({
    name: JSON.stringify(range),
    isServed,
    async ask(store) {
      const whole = { kind: 'User', ...range } as Range
      if (random(2)) return ids(store.keys(whole))
      return (await store.page({ ...whole, limit: 100 })).entries.map(({ key }) => Number(key.id))
    },
    answers: [answer],
  })

  const oldestFirst = users.toSorted(([, a], [, b]) => b.age - a.age)
  const questions = [
    query(
      { where: { role } },
      listed.join() === 'role',
      idsWhere((user) => user.role === role),
    ),
    query(
      { where: { role }, orderBy: { age: 'desc' } },
      listed.length === 2,
      idsWhere((user) => user.role === role, oldestFirst),
    ),
    query(
      { where: { tags: tag } },
      listed[0] === 'tags',
      idsWhere((user) => user.tags?.includes(tag)),
    ),
    query(
      { where: { team } },
      reference === 'team',
      idsWhere((user) => user.team?.id === team.id),
    ),
  ]
  if (!release || users.length === 0) return questions

  const [, sample] = pick(random, users)
  const [field] = derived?.(sample)[0] ?? [tag]
  if (derived) {
    questions.push({
      name: `find ${field}`,
      isServed: true,
      ask: (store) => ids(store.find(release.kind as never, 'derived' as never, [field] as never)),
      answers: [idsWhere((user) => derived(user).some(([each]) => each === field))],
    })
  }
  for (const { slot, of } of constraintsOf(release)) {
    if (slot === 'team') {
      const answers = [idsWhere((user) => user.team?.id === team.id)]
      questions.push({
        name: `referrers of ${team}`,
        isServed: true,
        ask: (store) => ids(store.referrers(team)),
        answers,
      })
      continue
    }
    questions.push({
      name: `findUnique ${of(sample)}`,
      isServed: true,
      async ask(store) {
        const entry = await store.findUnique(release.kind as never, slot as never, of(sample) as never)
        return entry ? [Number((entry.key as Key).id)] : []
      },
      // Where a violation has left several holders, any of them will do.
      answers: idsWhere((user) => of(user) === of(sample)).map((id) => [id]),
    })
  }
  return questions
}
