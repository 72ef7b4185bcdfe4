// CommonJS, because only `require` loads a package late, at once, and in a way that bundlers follow.
exports.requireForge = () => require('node-forge');
