export { withContext, type InstanceContext } from './client.js';
export { durable, type DurableInstance, type DurableOptions } from './durable.js';
export { redisStore, type RedisStoreOptions } from './redis-store.js';
export { memoryStore, type InstanceStore } from './store.js';
