export { withContext, type InstanceContext } from './client.js';
export { durable, type DurableInstance, type DurableOptions } from './durable.js';
export type { RedisClient } from './redis-client.js';
export { redisStore, type RedisClientStoreOptions, type RedisStoreOptions } from './redis-store.js';
export { memoryStore, type InstanceStore } from './store.js';
