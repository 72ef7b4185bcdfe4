/** The package node-forge. */
export function requireForge(): unknown;
