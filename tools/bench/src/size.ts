/** Set by `--quick`, which shows that the benchmarks work and measures nothing worth keeping. */
export const QUICK: boolean = process.env.KEYTREE_BENCH_QUICK === 'true'

/** The size of the largest stores, which `--entities` sets. */
export const ENTITIES: number = Number(process.env.KEYTREE_BENCH_ENTITIES ?? 1_000_000)

/** A count, or a tenth of it in a quick run. */
export function sized(count: number): number {
  return QUICK ? Math.ceil(count / 10) : count
}

/** A size that keeps its proportion to that of the largest stores. */
export function scaled(size: number): number {
  return Math.max(1, Math.round((size * ENTITIES) / 1_000_000))
}
