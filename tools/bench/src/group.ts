// The program of a process that runs one group: its arguments are the group's position, and the filter's words.

import { GROUPS } from './groups.js'

const [position, ...words] = process.argv.slice(2)
process.send!(await GROUPS[Number(position)]!.run(words), () => process.exit())
