export function loadYaml(): typeof import('yaml');
export function loadSaxes(): typeof import('saxes');
