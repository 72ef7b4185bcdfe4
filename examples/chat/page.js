/* global document, location */
import { ChannelFactory, clientChannel } from 'channel-factory';
import { webSocketBinding } from 'channel-factory/websocket';
import { Chat } from './contract.js';

const factory = new ChannelFactory(Chat, webSocketBinding(), new URL('/chat', location.href).href);
const [entrance, talk] = document.forms;
const [log, problem] = ['log', 'problem'].map((id) => document.getElementById(id));
let chat;

function show(text, speaker) {
  const line = log.appendChild(document.createElement('li'));
  if (speaker) line.appendChild(document.createElement('b')).append(`${speaker}: `);
  else line.className = 'notice';
  line.append(text);
  line.scrollIntoView();
}

function setInside(isInside, message = '') {
  entrance.hidden = isInside;
  talk.hidden = !isInside;
  problem.textContent = message;
  (isInside ? talk : entrance).elements[0].focus();
}

entrance.addEventListener('submit', async (event) => {
  event.preventDefault();
  const channel = factory.createChannel({
    callbacks: {
      heard: (name, text) => show(text, name),
      joined: (name) => show(`${name} joined`),
      left: (name) => show(`${name} left`),
    },
  });
  try {
    const members = await channel.logIn(entrance.elements.user.value, entrance.elements.password.value);
    show(`In the room: ${members.join(', ')}`);
    chat = channel;
    for (const end of ['closed', 'faulted'])
      clientChannel(chat).on(end, () => setInside(false, 'The connection has ended.'));
    setInside(true);
  } catch (error) {
    clientChannel(channel).abort();
    problem.textContent = error.reason ?? error.message;
  }
});

talk.addEventListener('submit', (event) => {
  event.preventDefault();
  chat.say(talk.elements.text.value).catch((error) => (problem.textContent = error.message));
  talk.reset();
});
