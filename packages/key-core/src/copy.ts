export { type CopyOptions, copy, diff, dump, type LoadOptions, load } from './copy/copy.js'
export type { Difference } from './copy/differences.js'
export type { Entity, Problem, Progress } from './copy/progress.js'
export { kindsWithSchemas } from './copy/schemas.js'
