import { checkOperationsVerbose, type Model, visualizePath } from 'linpoint/porcupine';

const register: Model<number, { put?: number }, number> = {
  init: () => 0,
  step: (state, { put }, output) => (put === undefined ? [output === state, state] : [true, put]),
  describeOperation: ({ put }, output) => (put === undefined ? `get() -> ${output}` : `put(${put})`),
};

const [result, info] = checkOperationsVerbose(register, [
  { clientId: 0, input: { put: 7 }, call: 0, return: 10 },
  { clientId: 1, input: {}, output: 0, call: 20, return: 30 },
]);
info.addAnnotations([{ tag: 'network', start: 5, end: 25, description: 'partition' }]);
visualizePath(register, info, process.argv[2] ?? 'report.html');
console.log(result); // Illegal
