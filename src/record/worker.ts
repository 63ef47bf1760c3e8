import { loadDefault } from '../host/load-module.js';
import { type Attachment, isThenable, methodsOf } from '../subject/attachment.js';
import type { Subject } from '../subject/subject.js';
import { describeThrown } from '../subject/thrown.js';
import { openChannel } from '../workers/channel.js';
import { doubled, sharedWords, WordWriter } from '../workers/words.js';
import { Pacer } from './pacer.js';
import { type Answer, CLOCK, type Request, type Setup, STOP } from './protocol.js';
import { type Script, ScriptReader } from './script.js';

const channel = openChannel<Setup, Request, Answer>();
const { setup } = channel;
const { control, processes, resultsPort } = setup;
let attachment: Attachment;

function announced(results: Int32Array): Int32Array {
  resultsPort.postMessage(results);
  return results;
}

async function perform(script: Script, times: Int32Array): Promise<void> {
  const calls = new ScriptReader(script);
  const ignored = new Set(setup.ignored);
  const results = new WordWriter(announced(sharedWords(script.length + 64)), (full) => announced(doubled(full)));
  const pacer = new Pacer(control, processes);
  pacer.start();
  for (let op = 0; op < script.length && Atomics.load(control, STOP) === 0; op++) {
    pacer.before(op);
    const { f, args } = calls.next();
    // An atomic add orders memory as well as time, which a wall clock would not.
    times[2 * op] = Atomics.add(control, CLOCK, 1) + 1;
    let result = attachment[f](...args);
    if (isThenable(result)) result = await result;
    const returned = Atomics.add(control, CLOCK, 1) + 1;
    results.value(typeof result === 'object' && ignored.has(f) ? null : result);
    times[2 * op + 1] = returned;
  }
  pacer.finish();
}

async function handle(request: Request): Promise<Answer> {
  if (request.kind === 'attach') {
    const subject = (await loadDefault(new URL(setup.url), 'subject')) as Subject;
    attachment = (await subject.attach(request.shared, { process: setup.process, processes })) as Attachment;
    return { methods: methodsOf(attachment, setup.operations) };
  }
  if (request.kind === 'perform') await perform(request.script, request.times);
  else if (typeof attachment?.close === 'function' && !setup.operations.includes('close')) await attachment.close();
  return {};
}

process.setSourceMapsEnabled(true);
Error.stackTraceLimit = 30;
channel.onRequest(async (request) => {
  const answer = await handle(request).catch((error): Answer => {
    Atomics.compareExchange(control, STOP, 0, setup.process + 1);
    return { thrown: describeThrown(error) };
  });
  channel.answer(answer);
});
