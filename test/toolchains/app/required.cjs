module.exports = require('./scenario.cjs')({
  core: require('channel-factory'),
  durable: require('channel-factory/durable'),
  http: require('channel-factory/http'),
  routing: require('channel-factory/routing'),
  tcp: require('channel-factory/tcp'),
  websocket: require('channel-factory/websocket'),
  wsdl: require('channel-factory/wsdl'),
});
