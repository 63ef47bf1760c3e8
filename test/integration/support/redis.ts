import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const HOST = '127.0.0.1';
const TRIES = 5;

async function freePort() {
  const probe = createServer().listen(0, HOST);
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Waits for the server's own word that it listens, so that a test never talks to whatever else has the port. */
function launch(words) {
  const server = spawn('redis-server', words, { stdio: ['ignore', 'pipe', 'pipe'] });
  const kill = () => server.kill('SIGKILL');
  process.once('exit', kill);
  return new Promise((resolve, reject) => {
    let log = '';
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (chunk) => {
        log += chunk;
        if (/Ready to accept connections/.test(log)) resolve(server);
      });
    }
    server.on('error', (cause) => reject(new Error('cannot start redis-server: see .ci/install-redis', { cause })));
    server.on('close', () => {
      process.off('exit', kill);
      reject(new Error(`redis-server ended:\n${log}`));
    });
  });
}

/**
 * Starts a redis-server of the test's own, on a free loopback port.
 * With `durable`, every write survives `kill` and `start`. `words` are more of the server's arguments.
 */
export async function startRedis({ durable = false, password = '', words = [] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'linpoint-redis-'));
  const settings = ['--bind', HOST, '--dir', folder, '--save', '', '--requirepass', password, ...words];
  if (durable) settings.push('--appendonly', 'yes', '--appendfsync', 'always');
  let server = null;
  const redis = {
    host: HOST,
    port: 0,
    get url() {
      return `redis://${password && `:${encodeURIComponent(password)}@`}${HOST}:${redis.port}`;
    },
    /** Starts it again after `kill`, on the same port. */
    async start() {
      server = await launch(['--port', String(redis.port), ...settings]);
    },
    /** Sends a signal, such as SIGSTOP or SIGCONT. */
    signal: (name) => server.kill(name),
    /** Ends the process as a crash would, and keeps its data. */
    async kill() {
      if (server?.kill('SIGKILL')) await once(server, 'close');
    },
    /** Ends the process, and deletes its data. */
    async stop() {
      await redis.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  for (let tries = 1; ; tries++) {
    redis.port = await freePort();
    try {
      await redis.start();
      return redis;
    } catch (error) {
      if (tries < TRIES && /already in use/.test(error.message)) continue;
      await redis.stop();
      throw error;
    }
  }
}
