export { netTcpBinding, type NetTcpBindingOptions } from './binding.js';
export { tcpTransport, type TcpTransportOptions } from './transport.js';
