import type { Budget } from '../budget.js';
import { IntList } from './int-list.js';

/** Ends a list. */
export const END = -1;

/** A list of integers for each of some owners, which are numbered from 0. The newest item comes first. */
export class LinkedLists {
  private readonly heads: IntList;
  private readonly nexts: IntList;
  private readonly items: IntList;
  /** Those whose lists are not empty, so that `clear` costs no more than filling did. */
  private readonly owners: IntList;

  constructor(budget: Budget) {
    [this.heads, this.nexts] = [new IntList(budget), new IntList(budget)];
    [this.items, this.owners] = [new IntList(budget), new IntList(budget)];
  }

  add(owner: number, item: number): void {
    const { heads } = this;
    while (heads.length <= owner) heads.push(END);
    if (heads.items[owner] === END) this.owners.push(owner);
    this.nexts.push(heads.items[owner]);
    heads.items[owner] = this.items.length;
    this.items.push(item);
  }

  /** The first link of a list, or `END`. */
  first(owner: number): number {
    return owner < this.heads.length ? this.heads.items[owner] : END;
  }

  next(link: number): number {
    return this.nexts.items[link];
  }

  item(link: number): number {
    return this.items.items[link];
  }

  clear(): void {
    while (this.owners.length > 0) this.heads.items[this.owners.pop()] = END;
    this.nexts.length = this.items.length = 0;
  }
}
