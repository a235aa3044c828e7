import type { Check } from '../contract/commits.js'

/** Whether a check holds for an entity with this version; `undefined` if there is no entity. */
export function holds({ expected }: Check, version: string | undefined): boolean {
  return typeof expected === 'string' ? expected === version : expected === (version !== undefined)
}
