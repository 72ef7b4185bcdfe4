export { tcpTransport, type TcpTransportOptions } from './transport.js';
