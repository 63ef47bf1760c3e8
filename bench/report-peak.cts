// Preloaded into a measured Node process: writes its peak resident memory, in KiB, to file descriptor 3 as it exits.
import fs = require('node:fs');

process.on('exit', () => {
  // On Linux, `maxRSS` starts from that of the parent process.
  const status = process.platform === 'linux' ? fs.readFileSync('/proc/self/status', 'utf8') : '';
  fs.writeSync(3, /^VmHWM:\s*(\d+)/m.exec(status)?.[1] ?? String(process.resourceUsage().maxRSS));
});
