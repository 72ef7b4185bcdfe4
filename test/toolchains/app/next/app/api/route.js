import { run } from '../../../imported.mjs';

export async function POST() {
  return new Response(await run());
}
