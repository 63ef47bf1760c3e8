import type { Argv } from 'yargs';

/** For each command, what an example does and the words after the command's name. */
const EXAMPLES: Record<string, [string, string][]> = {
  check: [
    ['Check a history against the model in its header', 'history.jsonl'],
    ["Check every run in Jepsen's store", 'store'],
    ['Check a folder of histories against your own model', 'histories --model ./bank.ts --timeout 1m'],
  ],
  run: [
    ['Test the built-in treap, and keep its history', 'treap --out history.jsonl'],
    ['Test your own subject', './queue.ts --ops 1000000'],
  ],
  explore: [
    ['See a bug found, shrunk and drawn', 'treap-store-root --html report.html'],
    ['Search your own subject, and check that it never blocks', './stack.ts --lock-free'],
  ],
  verify: [
    ['Go as far as ten seconds allow', './stack.ts'],
    ['Prove it for two workers with three operations each', './stack.ts --workers 2 --ops 3'],
  ],
  replay: [
    ["Run every saved failure against today's code", 'linpoint-failures'],
    ['Try a failure on another implementation', 'failure.jsonl --subject ./new-stack.ts'],
  ],
  fuzz: [
    ['Test two subjects all night', './stack.ts ./queue.ts --time 8h'],
    ['Be the second of four machines', './stack.ts --time 2h --seed 7 --shard 2/4'],
  ],
  worker: [['Do jobs on the subjects under this folder', '--queue redis://builder:6379']],
  convert: [['Keep a Jepsen history in a file that needs no flags', 'store/latest --model cas-register --out h.jsonl']],
  bench: [
    ['Measure both workloads, and plot them', '--html bench.html'],
    ['Take a quick look', '--workload random --workers 1,2 --trials 3'],
  ],
  simulate: [['Plot the model for a faster memory', '--miss-cost 40 --html model.html']],
};

/** Each command gets a whole line: beside its description, yargs would break it in two. */
export function withExamples<Flags>(yargs: Argv<Flags>, command: string): Argv<Flags> {
  for (const [purpose, words] of EXAMPLES[command]) yargs.example(`# ${purpose}\nnpx $0 ${command} ${words}`, '');
  return yargs;
}
