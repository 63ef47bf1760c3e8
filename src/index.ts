export type { Header, Operation } from '../checkers/history/operation.js';
export { InputError } from '../checkers/input-error.js';
export { models } from '../checkers/models/built-in.js';
export type { Model, ModelOptions, ModelSpec } from '../checkers/models/model.js';
export {
  defineModel,
  type ModelClass,
  type ModelDefinition,
  type ModelOutcome,
} from '../checkers/user-models/definition.js';
export type { CheckResult } from '../checkers/verdict.js';
export { type AssertOptions, assertLinearizable } from './api/assert-linearizable.js';
export { assertSubject, type SubjectTestOptions, type SubjectTestResult } from './api/assert-subject.js';
export { check } from './api/check.js';
export { type ExploreOptions, type ExploreResult, explore } from './api/explore.js';
export { type HistorySource, type ReadOptions, readHistory, type StoredHistory } from './api/read-history.js';
export { type RecordedCall, Recorder, type RecorderOptions, type WrapOptions } from './api/recorder.js';
export { type ReplayOptions, type ReplayResult, replay } from './api/replay.js';
export { type RunOptions, type RunResult, run } from './api/run.js';
export type { Race, Trace, TraceStep } from './explore/trace.js';
export type { CheckLimits } from './host/limits.js';
export { defineSubject, type Subject } from './record/subject.js';
