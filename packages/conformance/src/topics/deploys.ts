import type { Topic } from '../case.js'
import { checkDeploys } from '../deploys/history.js'

/** Few, since on some backends each change of the catalog waits for a lease. The store's own logic gets many more on memory. */
export const deploys: Topic = {
  'through random deploys, answers equal a scan and constraints hold: history 1': (setting) =>
    checkDeploys(setting, 1, 4),
  'through random deploys, answers equal a scan and constraints hold: history 2': (setting) =>
    checkDeploys(setting, 2, 4),
}
