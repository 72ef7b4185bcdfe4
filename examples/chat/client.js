// Joins the chat from a console, and says each line of its input.
//   CHAT_PASSWORD=... node examples/chat/client.js NAME [ADDRESS]
import { createInterface } from 'node:readline';
import { ChannelFactory } from 'channel-factory';
import { webSocketBinding } from 'channel-factory/websocket';
import { Chat } from './contract.js';

const [name = 'guest', address = 'ws://127.0.0.1:8080/chat'] = process.argv.slice(2);
const factory = new ChannelFactory(Chat, webSocketBinding(), address);
const chat = factory.createChannel({
  callbacks: {
    heard: (who, text) => console.log(`${who}: ${text}`),
    joined: (who) => console.log(`${who} joined`),
    left: (who) => console.log(`${who} left`),
  },
});

try {
  const members = await chat.logIn(name, process.env.CHAT_PASSWORD ?? '');
  console.log(`In the room: ${members.join(', ')}`);
  for await (const line of createInterface({ input: process.stdin })) await chat.say(line);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  process.stdin.destroy();
  await factory.close();
}
