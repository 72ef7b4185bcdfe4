// The memory transport needs it, so a page that hosts has to supply it.
globalThis.setImmediate = (action, ...args) => setTimeout(action, 0, ...args);
