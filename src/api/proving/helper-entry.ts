import { InputError } from '../../../checkers/input-error.js';
import { prove, scenariosFor } from '../../explore/verify/prove.js';
import { withExplorer } from '../../explore/with-explorer.js';
import { withWarningsOnce } from '../../host/repeated-warnings.js';
import { loadSubject } from '../../subject/load-subject.js';
import { openChannel } from '../../workers/channel.js';
import { passOf } from '../exploration.js';
import type { HelperAnswer, HelperSetup } from './helpers.js';
import { SharedLedger } from './shared-ledger.js';

const channel = openChannel<HelperSetup, never, HelperAnswer>();
const { url, context, settings, sizes, words, deadline } = channel.setup;
const ledger = new SharedLedger(sizes, words);

async function help(): Promise<HelperAnswer> {
  return withExplorer(await loadSubject(new URL(url)), context, settings, async (explorer) => {
    const bounds = { deadline: deadline - performance.timeOrigin, schedules: Infinity };
    const { failure, caveats } = await prove(explorer, scenariosFor(explorer, undefined), ledger, bounds);
    if (!failure) return { pass: await passOf(explorer), caveats };
    ledger.stop();
    return { failing: failure.execution.exactSchedule() };
  });
}

try {
  channel.answer(await withWarningsOnce(help));
} catch (error) {
  ledger.stop();
  if (!(error instanceof InputError)) throw error;
  channel.answer({ refusal: error.message });
}
