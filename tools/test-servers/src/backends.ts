import type { Recipe } from './recipe.js'
import { datastore } from './recipes/datastore/index.js'
import { mongodb } from './recipes/mongodb.js'
import { mysql } from './recipes/mysql.js'
import { postgres } from './recipes/postgres.js'
import { redis, redisCluster } from './recipes/redis.js'

export type Backend = 'postgres' | 'mysql' | 'redis' | 'redis-cluster' | 'mongodb' | 'datastore'

export const RECIPES: Readonly<Record<Backend, Recipe>> = {
  postgres,
  mysql,
  redis,
  'redis-cluster': redisCluster,
  mongodb,
  datastore,
}

export const BACKENDS = Object.keys(RECIPES) as Backend[]
