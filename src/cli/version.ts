/** scripts/build.js puts in the version of package.json. */
declare const RIFTD_VERSION: string;

export const VERSION: string = RIFTD_VERSION;
