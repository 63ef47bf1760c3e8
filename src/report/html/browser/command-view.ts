import { button, html } from './dom.js';

const MILLISECONDS_OF_THANKS = 2000;

/** A command with a button that copies it. */
export function commandView(command: string): HTMLElement {
  const code = html('code', {}, command);
  const copy = async (): Promise<void> => {
    getSelection()?.selectAllChildren(code);
    try {
      await navigator.clipboard.writeText(command);
      control.textContent = 'Copied';
    } catch {
      // A page that is served over plain HTTP, as many CI servers do, has no clipboard.
      control.textContent = document.execCommand('copy') ? 'Copied' : 'Selected';
    }
    setTimeout(() => control.replaceChildren('Copy'), MILLISECONDS_OF_THANKS);
  };
  const control = button('Copy', copy, { 'aria-live': 'polite' });
  return html('div', { class: 'command' }, html('span', { class: 'aside' }, 'To see it again'), code, control);
}
