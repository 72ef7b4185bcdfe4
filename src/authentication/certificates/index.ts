// Certificates outside a TLS handshake: reading them, naming them, and deciding whether to trust them.
export { issuerNameOf, subjectKeyIdentifierOf } from './fields.js';
export { ownCertificateOf, pemOf, readCertificate, type OwnCertificate } from './own-certificate.js';
export { certificateTrust, type CertificateTrust } from './trust.js';
