import assert from 'node:assert'
import { createRequire } from 'node:module'
import * as imported from 'keytree'

const required = createRequire(import.meta.url)('keytree')

for (const [one, other] of [
  [imported, required],
  [required, imported],
]) {
  const Place = other.kind('Place', { id: 'name', unique: { at: ['at'] }, indexes: { byOwner: ['owner'] } })
  const store = one.createStore(other.memoryAdapter(), { kinds: [Place] })
  const owner = other.Key.of('User', 1)
  const key = await store.put(Place.key('home'), { owner, at: new other.GeoPoint(1, 2) })

  assert(key.equals(Place.key('home')) && Place.key('home').equals(key) && Place.is(key))
  assert(new one.KeySet([owner]).has(one.Key.of('User', 1)))
  assert((await store.get(Place.key('home'))).owner.equals(owner))
  assert.equal(await store.count({ kind: Place, where: { owner } }), 1)
  await assert.rejects(store.put(Place.key('twin'), { at: new one.GeoPoint(1, 2) }), other.KeytreeError)
}
console.log(imported.Key === required.Key)
