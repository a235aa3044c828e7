/** The adapter, with `around` in charge of each request that may change what is stored, those of an upgrade too. */
export function watched(adapter, around) {
  return {
    ...adapter,
    commit: (commit) => around(() => adapter.commit(commit)),
    fence: (catalog) => around(() => adapter.fence(catalog)),
    async upgrade() {
      const upgrade = await around(() => adapter.upgrade())
      return upgrade && { adapter: watched(upgrade.adapter, around), finish: () => around(() => upgrade.finish()) }
    },
  }
}
