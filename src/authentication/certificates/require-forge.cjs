// CommonJS, because only `require` loads a package late, at once, and in a way that bundlers follow.
// eslint-disable-next-line @typescript-eslint/no-require-imports
exports.requireForge = () => require('node-forge');
