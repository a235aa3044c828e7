import { backfills } from './backfills.js'
import { commits } from './commits.js'
import { entries } from './entries.js'
import { fence } from './fence.js'
import { gets } from './gets.js'
import type { ContractTopic } from './probe.js'
import { ranges } from './ranges.js'
import { scans } from './scans.js'
import { unique } from './unique.js'

/** These call an adapter with no store. Each needs only what comes before it, so an adapter can be written in this order. */
export const CONTRACT_TOPICS: Readonly<Record<string, ContractTopic>> = {
  gets,
  scans,
  entries,
  commits,
  unique,
  backfills,
  ranges,
  fence,
}
