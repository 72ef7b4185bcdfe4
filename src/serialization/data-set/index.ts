export { readDataSet } from './read.js';
export { writeDataSet } from './write.js';
