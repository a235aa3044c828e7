module.exports = {
  hooks: {
    // To install this repository from git, pnpm installs it as a workspace first. The build needs only the root's tools,
    // and the other packages would compile SQLite.
    updateConfig: (config) =>
      process.env.npm_lifecycle_event === 'pnpm-install' ? { ...config, filter: ['keytree'] } : config,

    beforePacking: async (manifest, folder) =>
      manifest.private ? manifest : (await import('./tools/packaging/dist/separate.js')).withCommonJs(manifest, folder),
  },
}
