export { balancedFactory, type BalancingOptions } from './balancing.js';
export { joinFarm, type FarmMember, type FarmOptions } from './member.js';
export { runWorkers } from './workers.js';
