import { scatteredId } from '../data.js'
import type { VARIANTS } from '../titles.js'

export type Variant = (typeof VARIANTS)[number]

/** What an account's number becomes in its key, and in the primary key of a native table. */
export function storedId(variant: Variant, id: number): number | string {
  if (variant === 'names') return `account-${scatteredId(id).toString(36)}`
  return variant === 'scattered ids' ? scatteredId(id) : id
}
