import type { Drawing, DrawnAnnotation, DrawnOperation } from '../page-data.js';

export type Item = DrawnOperation | DrawnAnnotation;

export const isOperation = (item: Item): item is DrawnOperation => 'id' in item;

/** An operation or annotation on a timeline, in pixels at a zoom of 1. */
export interface Bar<Of extends Item = Item> {
  item: Of;
  label: string;
  lane: number;
  start: number;
  end: number;
  /** How far the label may reach. */
  room: number;
  /** Where the arrow of an unknown outcome ends. */
  tail?: number;
  /** Where the order has it take effect. */
  point?: number;
}

export const isMarked = ({ item }: Bar, { mark }: Drawing): boolean => isOperation(item) && item.id === mark?.id;

export interface Lane {
  name: string;
  /** From left to right. */
  bars: Bar[];
  /** Several processes take turns on it. */
  isShared: boolean;
}
