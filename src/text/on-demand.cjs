// `require` in a function is the one form of loading that is lazy, synchronous and seen by the bundler.
/* eslint-disable @typescript-eslint/no-require-imports */
exports.loadYaml = () => require('yaml');
exports.loadSaxes = () => require('saxes');
