import { createHash } from 'node:crypto';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, join, parse } from 'node:path';
import { temporaryPathFor, writeDurably } from '../../formats/durable-file.js';
import type { Finding } from '../job/outcome.js';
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
const MOST_FILES = 3;

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 6);

/** The digest tells `a/queue.js` from `b/queue.js`. */
function slugOf(savedAs: string): string {
  if (!savedAs.includes('/')) return savedAs;
  const name = parse(savedAs).name.replace(/[^\w-]+/g, '_');
  return `${name.replace(/^-/, '_').slice(0, 60)}-${digest(savedAs)}`;
}

const isSmaller = (one: Finding, other: Finding): boolean => one.operations < other.operations;

/** One subject's failures. Repeats of a bug go by one file name, so campaigns that share a folder fold them too. */
export class FailureStore {
  readonly kept: KeptFailure[] = [];
  /** Why a failure could not be written to the folder. */
  writeError: Error | undefined;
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

  /** Folds a failure into those that are known, or saves it. One that is told again later is not `counted` yet. */
  add(finding: Finding, counted = true): void {
    const seen = counted ? 1 : 0;
    const alike = this.kept.filter((kept) => kept.finding.reason === finding.reason);
    const shrunk = alike.filter((kept) => kept.finding.form === 'shrunk');
    const same =
      finding.form === 'shrunk'
        ? (shrunk.find((kept) => kept.finding.signature === finding.signature) ?? shrunk[MOST_FILES - 1])
        : (shrunk[0] ?? alike.find((kept) => kept.finding.form === finding.form));
    if (same) {
      same.seen += seen;
      const isSameKind = same.finding.form === finding.form && same.finding.signature === finding.signature;
      if (isSameKind && isSmaller(finding, same.finding) && this.isOurs(same.file)) this.replace(same, finding);
      return;
    }
    const kept = { file: this.save(this.freePath(finding), finding), finding, seen };
    this.kept.push(kept);
    if (finding.form === 'shrunk' && !this.writeError) this.dropUnshrunk(alike, kept);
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

  private dropUnshrunk(alike: readonly KeptFailure[], into: KeptFailure): void {
    for (const unshrunk of alike.filter(({ file, finding }) => finding.form !== 'shrunk' && this.isOurs(file))) {
      into.seen += unshrunk.seen;
      this.kept.splice(this.kept.indexOf(unshrunk), 1);
      rmSync(unshrunk.file as string, { force: true });
    }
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
