const OWN_FOLDERS = ['subject', 'workers', 'record', 'explore', 'host', 'api', 'cli'].map(
  (folder) => new URL(`../${folder}/`, import.meta.url).pathname,
);

/** Whether a stack frame is in the user's code, and not in Node's or in the harness. */
function isUsersFrame(frame: string): boolean {
  if (!/:\d+:\d+\)?$/.test(frame) || /(^|[ (])(node:|evalmachine\.)/.test(frame)) return false;
  return !OWN_FOLDERS.some((folder) => frame.includes(folder) || frame.includes(decodeURIComponent(folder)));
}

export function usersFrames(stack: string): string[] {
  const frames = stack.split('\n').flatMap((line) => /^\s+at (.*)$/.exec(line)?.[1] ?? []);
  return frames.filter(isUsersFrame);
}
