import { ChannelFactory, ServiceHost } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { expect, onTestFinished, test } from 'vitest';
import { Counter, counter } from './counter.js';

// .NET Framework's Cookie.VerifySetDefaults throws unless Path is an exact prefix of the request's own.
test.each([
  ['/Shop/Basket.svc', '/Shop/Basket.svc', '/Shop/Basket.svc'],
  ['/Shop/Basket.svc', '/shop/basket.svc', '/shop/basket.svc'],
  ['/Shop/Basket.svc', '/%53hop/Basket.svc/', '/%53hop/Basket.svc'],
  ['/orders/', '/orders', '/orders'],
  ['/orders', '/Orders/north', '/Orders'],
])("at %s, a request for %s gets the context cookie's path %s", async (own, sent, path) => {
  const host = new ServiceHost(Counter, counter());
  const endpoint = host.addEndpoint(basicHttpBinding(), `http://127.0.0.1:0${own}`, { addressFilter: 'prefix' });
  onTestFinished(() => host.abort());
  await host.open();
  let cookie;
  const watch = async (call, next) => {
    await next();
    cookie = String(call.replyHttpHeaders['set-cookie']);
  };
  const factory = new ChannelFactory(Counter, endpoint.binding, new URL(sent, endpoint.address), {
    interceptors: [watch],
  });
  onTestFinished(() => factory.abort());
  await factory.createChannel().start();
  expect(cookie).toContain(`;Path=${path};`);
});
