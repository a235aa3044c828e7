// The program of one of the four processes. Its argument is the JSON of what `inThisProcess` takes.

import { inThisProcess, type Order } from './crews.js'

const crew = await inThisProcess(...(JSON.parse(process.argv[2]!) as Parameters<typeof inThisProcess>))
process.on('disconnect', () => process.exit())
process.on('message', async (order: Order) => {
  if (order !== 'answers') await crew.perform(order.title, order.items)
  process.send!(order === 'answers' ? await crew.answers() : [])
})
process.send!([])
