import type { Catalog } from '../io/catalog.js'
import type { CommitStep } from '../transactions/step.js'
import { EntryChanges } from './changes.js'
import type { Indexes } from './indexes.js'
import { newEntities } from './new-entities.js'

/** Index entries and their rules, as a step of each commit. */
export function indexStep(indexes: Indexes, catalog: Catalog): CommitStep {
  return {
    linksKeys: catalog.hasReferences,
    // Where any kind declares references, any key may be a target.
    concerns: ({ key, data }) => catalog.declares(key.kind) || (data === undefined && catalog.hasReferences),
    begin: (attempt) => new EntryChanges(indexes, catalog, attempt),
    asNew: (mutations) => newEntities(catalog, indexes.readiness, mutations),
  }
}
