// What the page remembers. Memory stands in where the browser's settings forbid storage.

export interface Storage {
  recall(name: string): string | undefined;
  keep(name: string, value: string): void;
  forget(name: string): void;
}

function storageIn(kind: 'sessionStorage' | 'localStorage'): Storage {
  const memory = new Map<string, string>();
  return {
    recall(name) {
      try {
        return window[kind].getItem(name) ?? memory.get(name);
      } catch {
        return memory.get(name);
      }
    },
    keep(name, value) {
      try {
        window[kind].setItem(name, value);
      } catch {
        memory.set(name, value);
      }
    },
    forget(name) {
      try {
        if (!memory.delete(name)) window[kind].removeItem(name);
      } catch {
        // Storage is forbidden, so nothing was put there.
      }
    },
  };
}

/** Lasts through a reload, and goes when the tab is closed. */
export const thisTab: Storage = storageIn('sessionStorage');

/** Outlasts every tab, so it is no place for a secret. */
export const thisBrowser: Storage = storageIn('localStorage');
