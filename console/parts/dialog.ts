import { box, button, type Child, element } from './element.js';

let dialogs = 0;

/** One that is busy, or is `covering` the page, stays until it is removed. */
export function openDialog(title: string, ...children: Child[]): HTMLDialogElement {
  const id = `dialog-${++dialogs}`;
  const content = box('stack', element('h2', { id }, title), children);
  const dialog = element('dialog', { 'aria-labelledby': id }, content);
  const stays = (): boolean => dialog.isConnected && dialog.matches('[aria-busy], .covering');
  dialog.addEventListener('cancel', (event) => stays() && event.preventDefault());
  dialog.addEventListener('close', () => (stays() ? dialog.showModal() : dialog.remove()));
  document.body.append(dialog);
  dialog.showModal();
  // Focus may have gone to a button at the end, and what is being agreed to starts at the top.
  dialog.scrollTop = 0;
  return dialog;
}

export function closeDialogs(filter = ''): void {
  for (const dialog of document.querySelectorAll(`dialog${filter}`)) dialog.remove();
}

/** The last row of a form in a dialog. */
export function dialogButtons(submit: string, close = 'Cancel'): HTMLElement {
  const cancel = button(close, () => cancel.closest('dialog')?.close());
  return box('actions end', cancel, element('button', { class: 'primary' }, submit));
}
