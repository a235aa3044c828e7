export type {
  Adapter,
  Check,
  IndexRow,
  KeyedRow,
  KeyRange,
  Manifest,
  NativeIds,
  RangeCheck,
  Row,
  Scanned,
  Shortcuts,
  Siblings,
  Write,
} from './contract/adapter.js'
export { packedBounds, pathBounds, pathText } from './contract/bounds.js'
export { holds } from './contract/checks.js'
export { checkConnectionOptions, checkedUrl, checkFormat, type Lazy, lazy } from './contract/connection.js'
export { loadDriver } from './contract/driver.js'
export { packedText } from './contract/packed-text.js'
export { failure, withDeadline } from './contract/requests.js'
export type { RowStream, Selection } from './contract/selection.js'
export { withShortcuts } from './contract/shortcuts.js'
export { keyFromPacked, keyFromPathText } from './contract/stored-keys.js'
export { versionSource } from './contract/versions.js'
export { BOOKKEEPING } from './io/bookkeeping.js'
export { sampleSelections } from './queries/needs.js'
export { isGuard } from './transactions/guards.js'
export { decodeJson, encodeJson } from './values/json.js'
