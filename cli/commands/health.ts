import { get as getHttp, type IncomingMessage } from 'node:http';
import { get as getHttps } from 'node:https';
import type { Command } from 'commander';
import { resolveConfiguration } from '../../server/config/index.js';
import { defineServeFlags, readServeFlags } from './serve-flags.js';

const timeoutMs = 5000;
const loopbackOf: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

export function define(command: Command): void {
  defineServeFlags(command);
  command.action(async () => {
    const options = readServeFlags(command, process.env);
    const { bolt, http, tls } = resolveConfiguration({ ...options, http: options.http ?? {} });
    // Without HTTP, the Bolt port's discovery document shows at least that the server answers.
    const { host, port } = http ?? bolt;
    const request = {
      host: loopbackOf[host] ?? host,
      port,
      path: http === null ? '/' : '/health',
      signal: AbortSignal.timeout(timeoutMs),
      // The certificate names the public host, and nothing secret is sent.
      rejectUnauthorized: false,
    };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const refuse = (error: Error): void =>
        reject(new Error(`no answer on ${request.host}, port ${port}: ${error.message}`));
      (tls ? getHttps : getHttp)(request, resolve).on('error', refuse);
    });
    const body = Buffer.concat(await response.toArray()).toString();
    if (response.statusCode !== 200) throw new Error(`the server answers ${response.statusCode} ${body.slice(0, 200)}`);
    console.log('ok');
  });
}
