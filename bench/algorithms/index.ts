/** The files here that are subjects. */
export const ALGORITHMS = [
  'hyman',
  'bakery',
  'harris',
  'lazy-list',
  'herlihy-wing',
  'double-collect',
  'chase-lev',
  'treiber',
  'hazard-pointers',
  'michael-scott',
  'michael-scott-late-read',
  'snark',
  'snark-double-pop',
  'safe-stack',
];
