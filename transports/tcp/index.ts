export { tcpTransport, type TcpTransportOptions } from './transport.js';
export { netTcpBinding, type NetTcpBindingOptions } from './binding.js';
