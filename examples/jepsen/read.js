// In this folder: node read.js
import { check, models, readHistory } from 'linpoint';

const model = models.register();
const history = await readHistory('store/latest/history.edn', { model });
for (const { process, f, args } of history) console.log(process, f, args);

const { verdict, culprit } = check(model, history);
console.log(verdict, 'at line', culprit?.line);
