import type { Import } from './imports.js'

/** The parts of key-core. Each imports only from the rows before its own. */
const LAYERS: readonly (readonly string[])[] = [
  ['errors.ts', 'limits.ts', 'objects.ts', 'promises.ts'],
  ['options.ts'],
  ['bytes'],
  ['formats'],
  ['key'],
  ['values'],
  ['kinds'],
  ['contract'],
  ['toolkit'],
  ['catalog', 'memory'],
  ['io'],
  ['ids'],
  ['writes'],
  ['transactions', 'queries'],
  ['migrations', 'sessions'],
  ['store'],
  ['copy', 'filter', 'secrets', 'gql'],
]

/** Any other file at the root is an entry point, which comes last. Any other folder has no layer. */
function layerOf(part: string): number | undefined {
  const layer = LAYERS.findIndex((parts) => parts.includes(part))
  if (layer >= 0) return layer
  return part.endsWith('.ts') ? LAYERS.length : undefined
}

/** The imports in key-core that go against the order of its layers. */
export function layerViolationsIn(imports: readonly Import[]): string[] {
  return imports.flatMap(([from, to]) => {
    const [source, target] = [from, to].map((path) => /^key-core\/([^/]+)/.exec(path)?.[1])
    if (!source || !target || source === target) return []
    const stray = [source, target].find((part) => layerOf(part) === undefined)
    if (stray) return [`${from} imports ${to}, but ${stray} has no layer`]
    return layerOf(target)! < layerOf(source)! ? [] : [`${from} imports ${to}, but ${target} is not below ${source}`]
  })
}
