import { encodeJson } from '@keytree/key-core/adapter'
import type { Home } from './keys.js'
import type { ValueMessage } from './messages.js'
import { fromMessage } from './values.js'

/** Text that two messages share if they are read as the same value. */
export function fingerprint(home: Home, message: ValueMessage): string {
  return encodeJson(fromMessage(home, message))
}

/**
 * For each element of a changed array, the position that it had in the stored one, or `undefined` if it is new.
 * No position is given twice.
 */
export function originsOf(
  home: Home,
  elements: readonly ValueMessage[],
  stored: readonly ValueMessage[],
): (number | undefined)[] {
  const printsOf = (messages: readonly ValueMessage[]) => messages.map((message) => fingerprint(home, message))
  const origins = equalOrigins(printsOf(elements), printsOf(stored))
  const taken = new Set(origins)
  if (!origins.includes(undefined)) return origins

  // An edited entity is known by the properties that it still shares with one stored entity, and with no other.
  const traitsOf = ({ entityValue }: ValueMessage) =>
    Object.entries(entityValue?.properties ?? {}).map(([name, value]) => `${fingerprint(home, value)}\n${name}`)
  const holders = positionsByText(stored.map(traitsOf))
  const claims = elements.flatMap((element, position) => {
    const shared = new Map<number, number>()
    for (const trait of origins[position] === undefined ? traitsOf(element) : []) {
      const [holder, other] = holders.get(trait) ?? []
      if (holder !== undefined && other === undefined) shared.set(holder, (shared.get(holder) ?? 0) + 1)
    }
    return Array.from(shared, ([origin, count]) => ({ position, origin, count }))
  })
  for (const { position, origin } of claims.sort((a, b) => b.count - a.count)) {
    if (origins[position] !== undefined || taken.has(origin)) continue
    origins[position] = origin
    taken.add(origin)
  }
  return origins
}

/** Equal elements are told apart by their place: the unchanged ends are paired first, and then the rest in order. */
export function equalOrigins(prints: readonly string[], stored: readonly string[]): (number | undefined)[] {
  const shorter = Math.min(prints.length, stored.length)
  let [head, tail] = [0, 0]
  while (head < shorter && prints[head] === stored[head]) head++
  while (head + tail < shorter && prints.at(-1 - tail) === stored.at(-1 - tail)) tail++
  const waiting = positionsByText(stored.map((print, i) => (i >= head && i < stored.length - tail ? [print] : [])))
  for (const positions of waiting.values()) positions.reverse()
  return prints.map((print, i) => {
    if (i < head) return i
    return i >= prints.length - tail ? i + stored.length - prints.length : waiting.get(print)?.pop()
  })
}

function positionsByText(texts: readonly (readonly string[])[]): Map<string, number[]> {
  const positions = new Map<string, number[]>()
  for (const [position, each] of texts.entries()) {
    for (const text of each) positions.get(text)?.push(position) ?? positions.set(text, [position])
  }
  return positions
}
