import { sitesOf } from '../../explore/trace/source-site.js';
import type { Answer } from '../report.js';
import type { Exploration } from '../results.js';

export interface Place {
  file: string;
  line?: number;
}

const isUsersOwn = ({ file }: Place): boolean => !/(^|[\\/])node_modules[\\/]/.test(file);

/** The line to point a reader to: in the subject's code where there is a subject, and otherwise in the history. */
export function placeOf(answer: Answer): Place | undefined {
  const { subject, file, culprit, exception, stuck = [], races = [], trace } = answer as Partial<Exploration>;
  if (subject === undefined) return file === undefined ? undefined : { file, line: culprit?.line };
  const sites = [
    ...sitesOf(exception?.stack),
    ...stuck.flatMap(({ stack }) => stack),
    ...(answer.reason === 'race' ? (races[0]?.first.stack ?? []) : []),
    // In a shrunk schedule, the first place where a worker is interrupted is the window of the bug.
    ...(trace?.steps ?? []).flatMap((step) => (step.kind === 'switch' ? step.stack : [])),
  ];
  const site = sites.find(isUsersOwn);
  return site ? { file: site.file, line: site.line } : { file: subject };
}
