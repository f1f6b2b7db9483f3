/** What `import ... from 'riftd'` gives. api.ts declares it. */
export { ribClient } from './client.ts';
export { RibError } from './error.ts';
