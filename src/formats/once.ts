/** Loads on first use only. Node resolves the path of a dynamic import anew each time, which costs more than a small file. */
export function once<Loaded>(load: () => Loaded): () => Loaded {
  let loaded: Loaded | undefined;
  return () => {
    loaded ??= load();
    return loaded;
  };
}
