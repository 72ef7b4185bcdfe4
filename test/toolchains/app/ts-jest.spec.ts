import { cube } from './typed';

test('calls', () => expect(cube(JSON.parse(process.env.HOST_ADDRESSES!).http, 2)).resolves.toBe(8), 100_000);
