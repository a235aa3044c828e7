import { describeAdapter } from '@keytree/conformance'
import { DATASTORE_RECIPES, datastoreEmulator, sandbox, startLocal } from '@keytree/test-servers'
import { describeOn, useSetup } from '@keytree/test-servers/vitest'
import { afterEach, beforeEach, expect, test } from 'vitest'
import { datastoreAdapter } from '../src/index.js'
import { FAULTS } from './emulator-faults.js'
import { SERVER } from './project.js'

const faults = FAULTS.filter(({ servers }) => servers.includes(SERVER))
const namesIn = (task) => task.tasks?.flatMap(namesIn) ?? [task.name]

/** Their cases migrate every namespace. */
const LISTING_TOPICS = ['writers', 'catalog', 'deploys']

/** Stands in for the list of namespaces that the Firestore emulator lacks, with those that a case has written to. */
function listing(adapter, written) {
  return {
    ...adapter,
    namespaces: async () => [...written],
    commit(commit) {
      for (const { key } of commit.writes) written.add(key.namespace)
      return adapter.commit(commit)
    },
  }
}

describeOn('datastore', () => {
  // The Datastore emulator goes over every query that it has seen for each entity that it writes, and the random queries
  // would make it twenty times slower. Only a reset makes it forget them, so the suite needs one to itself.
  const remembers = ['datastore', 'entity-groups'].includes(SERVER) && datastoreEmulator().isInstalled()
  const own = remembers ? useSetup(() => startLocal(DATASTORE_RECIPES[SERVER])) : () => undefined
  afterEach(async () => {
    if (own()) await (await fetch(`http://${own().url.split('=')[1]}/reset`, { method: 'POST' })).text()
  })

  let needsListing = false
  beforeEach(({ task, skip }) => {
    needsListing = SERVER === 'firestore' && LISTING_TOPICS.includes(task.suite.name)
    const fault = faults.find(({ cases }) => cases.includes(task.name))
    if (fault) skip(fault.name)
  })

  for (const { name, cases, reproduce } of faults) {
    test(`the emulator still has its fault: ${name}`, async ({ task }) => {
      expect(namesIn(task.file)).toEqual(expect.arrayContaining(cases))
      await reproduce()
    })
  }

  describeAdapter('conformance', () => {
    const { storeUrl } = sandbox('datastore', own()?.url)
    // The front is slow, and serves one call at a time.
    const connect = () => datastoreAdapter({ url: storeUrl, timeout: SERVER === 'front' ? 120_000 : undefined })
    const written = new Set()
    return { connect: needsListing ? () => listing(connect(), written) : connect }
  })
})
