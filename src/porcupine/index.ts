export {
  checkEvents,
  checkEventsTimeout,
  checkEventsVerbose,
  checkOperations,
  checkOperationsTimeout,
  checkOperationsVerbose,
} from './check.js';
export type { LinearizationInfo } from './info.js';
export { NondeterministicModel } from './nondeterministic.js';
export {
  type Annotation,
  CallEvent,
  type CheckResult,
  type Context,
  type Event,
  type EventKind,
  Illegal,
  type Model,
  type NondeterministicParts,
  Ok,
  type Operation,
  ReturnEvent,
  type Time,
  Unknown,
} from './types.js';
export { visualize, visualizePath } from './visualize.js';
