// The reports in api/ put any change to the public API in front of a reviewer. `pnpm test:release api -u` rewrites them.

import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor'
import { expect, onTestFinished, test } from 'vitest'
import { PUBLISHED, ROOT } from './shell.js'

const entries = PUBLISHED.flatMap(({ folder, exports }) =>
  Object.entries(exports).map(([entry, { types }]) => ({
    folder,
    types,
    name: folder + entry.slice(1).replace('/', '.'),
  })),
)

test.each(entries)('the API of $name is as its report says', async ({ folder, types, name }) => {
  const projectFolder = join(ROOT, 'packages', folder)
  const reportFolder = mkdtempSync(join(tmpdir(), 'keytree-'))
  onTestFinished(() => rmSync(reportFolder, { recursive: true }))
  const compilerOptions = { strict: true, module: 'nodenext', target: 'esnext', types: [] }
  const config = ExtractorConfig.prepare({
    configObject: {
      projectFolder,
      mainEntryPointFilePath: join(projectFolder, types),
      compiler: { overrideTsconfig: { compilerOptions, files: [join(projectFolder, types)] }, skipLibCheck: true },
      apiReport: {
        enabled: true,
        reportFolder,
        reportTempFolder: reportFolder,
        reportFileName: 'report',
        includeForgottenExports: true,
      },
      newlineKind: 'lf',
    },
    configObjectFullPath: undefined,
    packageJsonFullPath: join(projectFolder, 'package.json'),
  })
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => Object.assign(message, { handled: true }),
  })
  const [, declarations] = /```ts\n(.*)```/s.exec(readFileSync(join(reportFolder, 'report.api.md'), 'utf8'))
  await expect(declarations.replace(/^ *\/\/.*\n/gm, '').trimStart()).toMatchFileSnapshot(`../api/${name}.txt`)
})
