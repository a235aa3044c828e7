import { Key, kind, shape } from '@keytree/key-core'
import { expect } from 'vitest'
import { beforeCommit, collect, expectRefusal, type Topic, times } from '../case.js'

const Team = kind('Team', { id: 'integer' })
const Member = kind('Member', {
  parent: ['root', Team],
  id: 'integer',
  value: shape<Key[]>(),
  references: { to: (keys) => keys },
})
const kinds = [Member]
const [TEAM, MEMBER] = [Team.key(1), Member.key(1)]

export const references: Topic = {
  async 'a reference must point at an entity, which the same batch may write'({ open }) {
    const store = open({ kinds })
    await expectRefusal(store.put(MEMBER, [TEAM]), 'BROKEN_REFERENCE', /Member, 1.*"to".*Team, 1/)
    await expectRefusal(store.put(MEMBER, [Key.from({ path: TEAM.pairs, namespace: 'other' })]), 'WRONG_NAMESPACE')
    expect(await store.count()).toBe(0)
    await store.putMany([
      [MEMBER, [TEAM, MEMBER, Member.key(2)]],
      [Member.key(2), [MEMBER]],
      [TEAM, 0],
    ])
    expect(await store.count()).toBe(3)
  },

  async 'a reference by path holds for a key or an array of them, and serves a query'({ open, placed }) {
    const Player = kind('Player', {
      id: 'integer',
      value: shape<{ team?: Key | null; past?: { teams: Key[] } }>(),
      references: { team: 'team', past: 'past.teams' },
    })
    const store = open({ kinds: [Player], maxScanned: 1 })
    const [second, absent] = [Team.key(2), Team.key(3)]
    await store.putMany([TEAM, second].map((key) => [key, 0]))
    const values = [{}, { team: null }, { past: { teams: [second] } }, { team: TEAM }, { team: placed(TEAM) }]
    const keys = await store.putMany(values.map((value, i) => [Player.key(i + 1), value]))
    await expectRefusal(store.put(Player.key(9), { team: absent }), 'BROKEN_REFERENCE', /"team"/)
    await expectRefusal(store.put(Player.key(9), { past: { teams: [TEAM, absent] } }), 'BROKEN_REFERENCE', /"past"/)
    for (const team of [TEAM, second]) await expectRefusal(store.delete(team), 'BROKEN_REFERENCE')
    expect(await collect(store.keys({ kind: Player, where: { team: TEAM } }))).toEqual(keys.slice(3))
    expect(await collect(store.referrers(second))).toEqual([keys[2]])
    // A reference has no entry for null, so it cannot answer this.
    expect(await collect(store.keys({ kind: Player, where: { team: null }, maxScanned: 9 }))).toEqual([keys[1]])
  },

  async 'a session lists a referrer that it once saw as absent'({ open, placed }) {
    const store = open({ kinds })
    const session = store.session()
    await session.get(MEMBER)
    await store.put(MEMBER, [await store.put(TEAM, 0)])
    expect(await collect(session.referrers(TEAM))).toEqual([placed(MEMBER)])
  },

  async 'no way to delete removes an entity that is referred to'({ open, placed }) {
    const store = open({ kinds })
    await store.putMany([
      [TEAM, 0],
      [MEMBER, [TEAM]],
      [Member.key(2), [placed(TEAM)]],
      [TEAM.child('Note', 1), 0],
    ])
    const key = Key.parse('KEY(Team, 1)')
    const { version } = (await store.getEntry(key))!
    const attempts = [
      () => store.delete(key),
      () => store.delete(key, { ifVersion: version }),
      () => store.deleteMany([key, Member.key(2)]),
      () => store.deleteTree(key),
      () => store.transaction((tx) => tx.delete(key)),
    ]
    for (const attempt of attempts) await expectRefusal(attempt(), 'BROKEN_REFERENCE', /Team, 1.*Member, 1/)
    expect([await store.count(), await collect(store.referrers(TEAM))]).toEqual([
      4,
      [MEMBER, Member.key(2)].map(placed),
    ])
    await store.put(MEMBER, [])
    await store.deleteMany([TEAM, Member.key(2)])
    expect(await store.has(TEAM)).toBe(false)
  },

  async 'a transaction cannot both delete an entity and refer to it'({ open }) {
    const store = open({ kinds })
    await store.put(TEAM, 0)
    const both = store.transaction((tx) => Promise.all([tx.put(MEMBER, [TEAM]), tx.delete(TEAM)]))
    await expectRefusal(both, 'BROKEN_REFERENCE')
  },

  async 'in one tick the last write to a key wins, and in a transaction a tree may go before its referrers'({ open }) {
    const store = open({ kinds })
    await Promise.all([store.delete(TEAM), store.put(TEAM, 0), store.put(Team.key(2), 0), store.delete(Team.key(2))])
    expect(await store.hasMany([TEAM, Team.key(2)])).toEqual([true, false])
    await store.put(MEMBER, [TEAM])
    await store.transaction((tx) => tx.deleteTree(TEAM).then(() => tx.delete(MEMBER)))
    expect(await store.count()).toBe(0)
  },

  async 'a tree whose references stay inside it is deleted whole'({ open }) {
    const store = open({ kinds })
    const members = times(150, (id) => TEAM.child(Member, id))
    await store.put(TEAM, 0)
    await store.putMany(members.map((key) => [key, [TEAM, members[0]!, members[149]!]]))
    expect([await store.deleteTree(TEAM), await store.count()]).toEqual([151, 0])
  },

  async 'of a new reference and the delete of its target, one fails, whichever commits first'({ open }) {
    const other = open({ kinds })
    let meanwhile: (() => Promise<unknown>) | undefined
    function overtake(): unknown {
      const rival = meanwhile
      meanwhile = undefined
      return rival?.()
    }
    const store = open({ kinds }, beforeCommit(overtake))
    // The second time round, the target has been referred to before.
    await store.put(TEAM, 0)
    for (const _ of [1, 2]) {
      meanwhile = () => other.put(MEMBER, [TEAM])
      await expectRefusal(store.delete(TEAM), 'BROKEN_REFERENCE')
      await store.delete(MEMBER)
    }
    meanwhile = () => other.delete(TEAM)
    await expectRefusal(store.put(MEMBER, [TEAM]), 'BROKEN_REFERENCE')
    expect(await store.count()).toBe(0)
  },
}
