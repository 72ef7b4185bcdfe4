import { run } from './imported.mjs';
import { mix } from './mixed.mjs';

Promise.all([run(), mix()]).then(([outcome, hour]) => console.log(hour === 12 ? outcome : hour));
