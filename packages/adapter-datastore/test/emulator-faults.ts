// The cases of the suite that an emulator's own fault makes impossible. Each reproduction uses only Google's client,
// and fails once the emulator is fixed. docs/guarantees.md has the same list.

import { expect } from 'vitest'
import { plainProject } from './project.js'

export const FAULTS = [
  {
    name: 'it sorts names by UTF-16, and not by UTF-8',
    servers: ['datastore', 'entity-groups'],
    cases: ['keys come back in order: ids by value, then names by their UTF-8 bytes, parents first'],
    async reproduce() {
      const { client, project, commit } = plainProject()
      const inOrder = ['\uffff', '😀']
      for (const name of inOrder) await commit({ key: { path: [{ kind: 'A', name }] } })
      const query = { kind: [{ name: 'A' }], order: [{ property: { name: '__key__' } }] }
      const [{ batch }] = await client.runQuery({ projectId: project, query })
      expect(batch.entityResults.map(({ entity }) => entity.key.path[0].name)).toEqual(inOrder.toReversed())
    },
  },
  {
    name: 'it cannot list namespaces',
    servers: ['firestore'],
    cases: [
      'one path is a different entity in each namespace, and a batch may span them',
      'the pools show in no scan, count or list',
      'namespaces and kinds list what is stored',
    ],
    async reproduce() {
      const { client, project } = plainProject()
      const listing = client.runQuery({ projectId: project, query: { kind: [{ name: '__namespace__' }] } })
      await expect(listing).rejects.toThrow('Namespace queries are not supported')
    },
  },
]
