import { createHash } from 'node:crypto';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, join, parse } from 'node:path';
import { temporaryPathFor, writeDurably } from '../../formats/durable-file.js';
import type { Finding } from '../job/outcome.js';
import { isExplainedBy } from '../job/signature.js';
import type { CampaignFolder } from './campaign-folder.js';

/** A distinct failure that today's code has been seen to have. */
export interface KeptFailure {
  /** Missing only if no disk would take it. */
  file?: string;
  finding: Finding;
  /** How many jobs came upon it. */
  seen: number;
}

/** For each subject and reason. One bug can have many signatures, and any other shows once these are fixed. */
export const MOST_FILES = 12;

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 6);

/** The digest tells `a/queue.js` from `b/queue.js`. */
function slugOf(savedAs: string): string {
  if (!savedAs.includes('/')) return savedAs;
  const name = parse(savedAs).name.replace(/[^\w-]+/g, '_');
  return `${name.replace(/^-/, '_').slice(0, 60)}-${digest(savedAs)}`;
}

const isSmaller = (one: Finding, other: Finding): boolean => one.operations < other.operations;

const isSameKind = (one: Finding, other: Finding): boolean =>
  one.form === other.form && one.signature === other.signature;

/** In doubt, it does not. */
function accountsFor(known: Finding, finding: Finding): boolean {
  if (known.form !== 'shrunk' || finding.form === 'shrunk') return isSameKind(known, finding);
  return isExplainedBy(finding.signature, known.signature);
}

/** One subject's failures. Repeats of a bug go by one file name, so campaigns that share a folder fold them too. */
export class FailureStore {
  readonly kept: KeptFailure[] = [];
  /** Why a failure could not be written to the folder. */
  writeError: Error | undefined;
  /** Whether a failure that seemed new was folded for want of room. */
  overflowed = false;
  private readonly slug: string;
  /** Files from before that have not failed again. They guard against a bug's return, so they are never replaced. */
  private readonly regressions: Set<string>;

  constructor(
    private readonly folder: CampaignFolder,
    savedAs: string,
  ) {
    this.slug = slugOf(savedAs);
    this.regressions = new Set(readdirSync(folder.failures).map((name) => join(folder.failures, name)));
  }

  /** A saved failure has failed again. */
  confirm(file: string, finding: Finding): void {
    this.regressions.delete(file);
    const form = (['unshrunk', 'recorded'] as const).find((named) => this.isNamedAs(file, named));
    this.kept.push({ file, finding: { ...finding, form: form ?? finding.form, history: undefined }, seen: 1 });
  }

  /**
   * Folds a failure into one that accounts for it, or else saves it. One that its job will tell again, or better, is
   * not `counted` yet.
   */
  add(finding: Finding, counted = true): void {
    const alike = this.kept.filter((kept) => kept.finding.reason === finding.reason);
    const drafts = alike.filter((kept) => kept.finding.form !== 'shrunk' && this.isOurs(kept.file));
    const own = drafts.find((kept) => finding.job !== undefined && kept.finding.job === finding.job);
    const others = alike.filter((kept) => kept !== own);
    // Until its job is done, a failure must not rest on another job's draft, which may turn out to be another bug.
    const known = others.find(
      (kept) => (counted || kept.finding.form === 'shrunk') && accountsFor(kept.finding, finding),
    );
    const home = known ?? (own?.finding.form === finding.form ? own : this.keepNew(finding, others));
    if (counted) home.seen++;
    const isSame = home === own || isSameKind(home.finding, finding);
    if (isSame && isSmaller(finding, home.finding) && this.isOurs(home.file)) this.replace(home, finding);
    const isSuperseded = (draft: KeptFailure): boolean =>
      draft === own || (finding.form === 'shrunk' && accountsFor(home.finding, draft.finding));
    for (const draft of this.writeError ? [] : drafts)
      if (draft !== home && isSuperseded(draft)) this.drop(draft, home);
  }

  /** Another campaign in the folder may have removed a file that this one is about to name. */
  restore(): void {
    for (const { file, finding } of this.kept)
      if (file && finding.history && !existsSync(file)) this.tryWrite(file, finding.history);
  }

  /** Keeps the latest history that led up to a hang, and says where. */
  keepHang({ history = '' }: Finding): string | undefined {
    const path = join(this.folder.undecided, `${this.slug}.hang.jsonl`);
    return this.tryWrite(path, history) ? path : undefined;
  }

  private keepNew(finding: Finding, alike: readonly KeptFailure[]): KeptFailure {
    const last = alike.filter((kept) => kept.finding.form === finding.form)[MOST_FILES - 1];
    if (last) {
      this.overflowed = true;
      return last;
    }
    const kept = { file: this.save(this.freePath(finding), finding), finding, seen: 0 };
    this.kept.push(kept);
    return kept;
  }

  private drop(draft: KeptFailure, into: KeptFailure): void {
    into.seen += draft.seen;
    this.kept.splice(this.kept.indexOf(draft), 1);
    rmSync(draft.file as string, { force: true });
  }

  private replace(kept: KeptFailure, finding: Finding): void {
    if (this.tryWrite(kept.file as string, finding.history ?? '')) kept.finding = finding;
  }

  /** A file that the user has put here, or has renamed, is theirs. */
  private isOurs(file: string | undefined): boolean {
    const name = basename(file ?? '');
    const isOurName = name.startsWith(this.slug) && /^\.[a-z-]+\.\w+(-\d+)?\.jsonl$/.test(name.slice(this.slug.length));
    return isOurName && file === join(this.folder.failures, name);
  }

  private isNamedAs(file: string, form: Finding['form']): boolean {
    return this.isOurs(file) && basename(file).includes(`.${form}`, this.slug.length);
  }

  private freePath({ reason, form, signature }: Finding): string {
    const stem = `${this.slug}.${reason}.${form === 'shrunk' ? digest(signature) : form}`;
    for (let copy = 1; ; copy++) {
      const path = join(this.folder.failures, `${stem}${copy === 1 ? '' : `-${copy}`}.jsonl`);
      const isTaken = this.regressions.has(path) || this.kept.some(({ file }) => file === path);
      if (!isTaken || !existsSync(path)) return path;
    }
  }

  private tryWrite(path: string, text: string): boolean {
    try {
      this.folder.write(path, text);
      return true;
    } catch (error) {
      this.writeError ??= error as Error;
      return false;
    }
  }

  /** A failure may never come again, so it goes elsewhere if it must. */
  private save(path: string, { history = '' }: Finding): string | undefined {
    if (this.tryWrite(path, history)) return path;
    try {
      const elsewhere = temporaryPathFor(path);
      writeDurably(elsewhere, [history]);
      return elsewhere;
    } catch {
      return undefined;
    }
  }
}
