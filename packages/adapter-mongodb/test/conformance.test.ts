import { describeAdapter } from '@keytree/conformance'
import { describeOn } from '@keytree/test-servers/vitest'
import { mongodbAdapter } from '../src/index.js'
import { place } from './places.js'

describeOn('mongodb', () => {
  describeAdapter('conformance', async () => {
    const { url, name, dispose } = await place()
    return { connect: () => mongodbAdapter({ url, collection: name }), dispose }
  })
})
