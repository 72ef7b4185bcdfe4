import { operation, param, serviceContract, t } from 'channel-factory';

/** A session begins with `logIn`, and the host calls back with whatever happens in the room. */
export const Chat = serviceContract({
  name: 'IChat',
  namespace: 'urn:example:chat',
  session: 'required',
  operations: {
    logIn: operation({
      name: 'LogIn',
      params: [param('name', t.string), param('password', t.string)],
      returns: t.array(t.string),
    }),
    say: operation({ name: 'Say', params: [param('text', t.string)], isInitiating: false }),
  },
  callbacks: {
    heard: operation({ name: 'Heard', params: [param('name', t.string), param('text', t.string)], oneWay: true }),
    joined: operation({ name: 'Joined', params: [param('name', t.string)], oneWay: true }),
    left: operation({ name: 'Left', params: [param('name', t.string)], oneWay: true }),
  },
});
