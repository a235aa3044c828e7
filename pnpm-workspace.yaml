packages:
  - packages/*
  - tools/*
  - examples

# A fresh clone installs itself before the first script runs.
verifyDepsBeforeRun: install
# The root's peers are every driver, and its own build needs none.
autoInstallPeers: false
shellEmulator: true
updateNotifier: false

onlyBuiltDependencies:
  - better-sqlite3
ignoredBuiltDependencies:
  - cpu-features
  - esbuild
  - protobufjs
  - ssh2
