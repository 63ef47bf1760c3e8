/** In pixels, at a zoom of 1. */
export const FONT_SIZE = 12;
export const LANE_HEIGHT = 34;
export const BAR_HEIGHT = 22;
export const BAR_TOP = 9;
export const LABEL_PADDING = 6;
/** The least distance between two events. */
export const GAP = 9;

function measureCharacter(): number {
  const context = document.createElement('canvas').getContext('2d');
  if (!context) return 0.6 * FONT_SIZE;
  context.font = `${FONT_SIZE}px ${getComputedStyle(document.documentElement).getPropertyValue('--mono')}`;
  return context.measureText('0').width;
}

export const CHARACTER_WIDTH: number = measureCharacter();

export const labelWidth = (label: string): number => label.length * CHARACTER_WIDTH + 2 * LABEL_PADDING + 1;
