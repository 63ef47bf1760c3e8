import { InputError } from '../../../checkers/input-error.js';

/** Where a Redis server is. Nothing but `shown` may be printed. */
export interface Address {
  options: { host: string; port: number; db: number; username?: string; password?: string; tls?: object };
  shown: string;
}

const USUAL_PORT = 6379;

/** A URL that does not parse may have its password anywhere, so no part of it is repeated. */
function malformed(): never {
  throw new InputError(
    '--queue needs a URL such as redis://host:6379 or rediss://user:password@host:6380/2. ' +
      'In a password, write / ? # % as %2F %3F %23 %25.',
  );
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return malformed();
  }
}

/** ioredis takes almost any text for a host, and lets a query set any of its options. This is stricter. */
export function addressOf(text: string): Address {
  const url = URL.canParse(text) ? new URL(text) : malformed();
  const query = Object.fromEntries(url.searchParams);
  const db = url.pathname.replace(/^\/|\/$/g, '') || (query.db ?? '0');
  const isKnown = Object.keys(query).every((name) => ['db', 'username', 'password'].includes(name));
  if (!/^rediss?:$/.test(url.protocol) || !url.hostname || url.hash || !isKnown || !/^\d{1,9}$/.test(db)) malformed();
  const host = url.hostname.replace(/^\[(.*)\]$/, '$1');
  const port = Number(url.port || USUAL_PORT);
  const username = decoded(url.username) ?? query.username;
  const password = decoded(url.password) ?? query.password;
  // Node sends no server name unless told, and hosted servers often need one. It must not be an IP address.
  const tls = url.protocol === 'rediss:' ? (/^[\d.]+$|:/.test(host) ? {} : { servername: host }) : undefined;
  return {
    options: { host, port, db: Number(db), username, password, tls },
    shown: `${url.protocol}//${url.hostname}:${port}${Number(db) === 0 ? '' : `/${Number(db)}`}`,
  };
}

/** A server that does not know a command quotes its arguments back. */
export function withoutPassword(error: unknown, { options: { password } }: Address): string {
  const { message, code } = error as NodeJS.ErrnoException;
  const text = String(message || code || error).replace(/, with args beginning with.*/s, '');
  return password ? text.replaceAll(password, '***') : text;
}
