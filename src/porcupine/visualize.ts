import { writeFileSync } from 'node:fs';
import type { Operation } from '../../checkers/history/operation.js';
import { InputError } from '../../checkers/input-error.js';
import { fileError } from '../formats/file-error.js';
import type { Annotation } from '../report/html/annotations.js';
import { idsOf } from '../report/html/operation-ids.js';
import { Page } from '../report/html/page.js';
import type { Field } from '../report/html/page-data.js';
import { checkSentences, type Story } from '../report/html/story.js';
import { LONGEST_LABEL, type Wording } from '../report/html/wording.js';
import { countText, listText, numberText, shortened, valueText } from '../report/phrases.js';
import { safeLine, safeText } from '../report/safe-text.js';
import { type Describers, describersOf } from './describers.js';
import { type Evidence, LinearizationInfo } from './info.js';
import type { Model } from './types.js';

const END_OF_TIME = 10n ** 29n;
const MOST_STATES = 4;
const LONGEST_IN_SENTENCE = 120;
const HEADINGS = { linearizable: 'linearizable', violation: 'not linearizable', unknown: 'undecided' };

const line = (text: unknown, longest: number): string => safeLine(shortened(String(text), longest));

function annotationsOf({ annotations }: LinearizationInfo): Annotation[] {
  return annotations.map(({ tag, clientId = 0, start, end, description, details, textColor, backgroundColor }) => ({
    lane: tag || undefined,
    process: clientId,
    text: description,
    details,
    start,
    end: end === Infinity ? END_OF_TIME : end,
    colours: { text: textColor, background: backgroundColor },
  }));
}

function wordingOf(
  { operations, history, result }: Evidence,
  describers: Describers,
  annotations: Annotation[],
): Wording {
  return {
    operation(op, longest) {
      const { clientId = 0, input, output, metadata, call, return: end } = operations[op];
      const description = String(describers.describeOperation(input, output));
      const texts = {
        Description: description.length > LONGEST_LABEL ? description : '',
        Metadata: metadata === undefined ? '' : String(describers.describeOperationMetadata(metadata)),
      };
      const plain = history.operation(op);
      return {
        process: `process ${line(clientId, LONGEST_LABEL)}`,
        label: line(description, LONGEST_LABEL),
        args: valueText(plain.args?.[0], longest),
        result: valueText(plain.result, longest),
        callTime: String(call),
        returnTime: String(end),
        fields: Object.entries(texts).flatMap(([name, text]): Field[] =>
          text ? [[name, safeText(shortened(text, longest))]] : [],
        ),
      };
    },
    state: String,
    objectNoun: 'partition',
    excerptSentence: Array.isArray(result.starts)
      ? 'These operations fail from each state that the history before them can end in:'
      : undefined,
    annotations,
  };
}

/** A Porcupine model only says yes or no to an output, so these name states, and not legal results. */
function sentencesOf({ history, result }: Evidence, wording: Wording): string[] {
  const { verdict, culprit, alternatives, reached, operations, reason } = result;
  const nameOf = (operation: Operation): string => {
    const { process, label } = wording.operation(idsOf(history, [operation])[0], LONGEST_LABEL);
    return `${process}'s ${label}`;
  };
  if (verdict === 'linearizable') return checkSentences(result);
  if (!culprit) {
    const progress = `An order was found for ${numberText(reached?.operations ?? 0)} of ${countText(operations, 'operation')}`;
    const stop = reached?.stuckAt ? [`The search did not get past ${nameOf(reached.stuckAt)}.`] : [];
    return [`${progress} before the ${reason === 'memory' ? 'memory' : 'time'} ran out.`, ...stop];
  }
  const fault = `No order of the operations explains ${nameOf(culprit)}`;
  const states = (alternatives?.states ?? []).map((state) => line(state, LONGEST_IN_SENTENCE));
  if (states.length === 0) return [`${fault}.`];
  const listed = listText(states.slice(0, MOST_STATES), 'or');
  const areAll = alternatives?.complete && states.length <= MOST_STATES;
  return [`${fault}: the state ${areAll ? `could only be ${listed}` : `could be ${listed}, for example`}.`];
}

function pageOf(model: Model, info: LinearizationInfo): string {
  if (!(info instanceof LinearizationInfo))
    throw new InputError('visualize needs the info that checkOperationsVerbose or checkEventsVerbose gave');
  const { evidence } = info;
  const verdict = evidence?.result.verdict ?? 'unknown';
  const wording = evidence && wordingOf(evidence, describersOf(model), annotationsOf(info));
  const [sentence, ...notes] = wording
    ? sentencesOf(evidence, wording)
    : ['The check ran out of time or memory before it began.'];
  const story: Story = {
    heading: HEADINGS[verdict],
    facts: evidence ? countText(evidence.result.operations, 'operation') : '',
    sentence,
    notes: [...notes, ...(evidence?.result.warnings ?? [])],
  };
  // What a model's describer throws is the caller's to see.
  const page = new Page((_, error) => {
    throw error;
  });
  page.add({ name: 'history', answer: { verdict }, text: '', milliseconds: 0, evidence }, { story, wording });
  return page.html();
}

/**
 * Draws a verbose check as one HTML page that works offline. Returns the page, and writes it to `output` if there is
 * one, such as a stream.
 */
export function visualize(model: Model, info: LinearizationInfo, output?: { write(text: string): unknown }): string {
  if (output !== undefined && typeof output?.write !== 'function')
    throw new InputError('visualize writes to a stream. For a path, call visualizePath');
  const page = pageOf(model, info);
  output?.write(page);
  return page;
}

/** As `visualize`, to a file. */
export function visualizePath(model: Model, info: LinearizationInfo, path: string | URL): void {
  const page = pageOf(model, info);
  try {
    writeFileSync(path, page);
  } catch (error) {
    throw fileError(`write ${path}`, error);
  }
}
