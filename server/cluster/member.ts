import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RoutingTable } from '../../bolt/index.js';
import { DatabaseError } from '../../core/index.js';
import type { Membership, SharedState } from '../catalog/index.js';
import type { ClusterView, MemberView, Role } from '../cluster-view.js';
import type { ServerContext } from '../context.js';
import { productVersion } from '../version.js';
import { Donor, IncomingCopy } from './copies.js';
import { donorsOf, type Link } from './enlist.js';
import { Divergence, LeftBehind, noLeaderError, notALeaderError } from './errors.js';
import { Leadership } from './leadership.js';
import { decodeGroups, EntryKind } from './messages.js';
import { Replicas } from './replicas.js';
import type { Peer, Status } from './roster.js';
import { type LogEntry, SharedLog } from './shared-log.js';
import { trimStream } from './trimming.js';
import { routesOf, viewsOf } from './views.js';

/** A member announces itself this many times in each leader timeout. */
const ticksPerTimeout = 8;
const ticksPerSave = 4;
const retryMs = 100;
/** After this long without an answer from the stream, the NATS server in use may be the one that is cut off. */
const reconnectMs = 3000;

/**
 * One member's life in a cluster: it follows the log, and tries to lead when it hears no leader. To try is to read to
 * the end and append an epoch entry. The stream lets one member win that, and from then on takes nothing from the
 * leader before, whose messages expect an earlier end. So timing decides how soon there is a leader, and never safety.
 */
export class Member implements ClusterView {
  readonly #link: Link;
  readonly #server: ServerContext;
  readonly #replicas: Replicas;
  readonly #run = randomUUID();
  readonly #tickMs: number;
  #log: SharedLog;
  #role: Role = 'follower';
  #address = '';
  #epoch = 0;
  #leadership: Leadership | null = null;
  /**
   * How often this member has heard itself since it last heard a leader. Time would be the wrong measure: a member that
   * was frozen or cut off must not depose a healthy leader when it comes back.
   */
  #echoesWithoutLeader = 0;
  #leaderRun = '';
  #isStopping = false;
  #wake: () => void = () => undefined;
  #running: Promise<void> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;
  #donor: Donor | null = null;
  #ticks = 0;
  #isSaving = false;
  #troubledSinceMs: number | null = null;
  #lastTrouble = '';

  constructor(link: Link, server: ServerContext, membership: Membership) {
    this.#link = link;
    this.#server = server;
    this.#tickMs = link.settings.leaderTimeoutMs / ticksPerTimeout;
    this.#replicas = new Replicas(server, link.directory, membership, {
      refusal: () => this.writeRefusal(),
      replicate: (group, stored) => this.#leadership?.replicate(group, stored) ?? Promise.reject(notALeaderError()),
    });
    this.#log = this.#openLog();
    server.catalog.replicate = (state) => this.#share({ ...this.#replicas.shared, server: state });
  }

  readonly databases: ClusterView['databases'] = {
    start: async (name) => {
      const { shared } = this.#replicas;
      if (shared.databases.some((database) => database.name === name)) return;
      await this.#share({ ...shared, databases: [...shared.databases, { name, id: randomUUID() }] });
    },
    // The command goes on to change the list of stopped databases, which every member acts on.
    stop: async () => undefined,
    drop: (name) => {
      const { shared } = this.#replicas;
      return this.#share({ ...shared, databases: shared.databases.filter((database) => database.name !== name) });
    },
  };

  openDatabases(): Promise<void> {
    return this.#replicas.open();
  }

  /** `address` is where clients reach this member. */
  start(address: string): void {
    const { nats, settings, stream, roster } = this.#link;
    this.#address = address;
    this.#donor = new Donor(nats, settings.name, this.#run, stream.messageBytesMax, () => this.#replicas.snapshot());
    roster.onStatus = (status) => this.#hear(status);
    if (this.#replicas.isAlone) this.#echoesWithoutLeader = ticksPerTimeout;
    this.#timer = setInterval(() => this.#tick(), this.#tickMs);
    this.#announce();
    this.#running = this.#live();
  }

  /** A leader lets its commits finish, and then tells the others that they need not wait for it. */
  async stop(): Promise<void> {
    this.#isStopping = true;
    await this.#replicas.endWrites(notALeaderError());
    this.#leadership?.end('it is stopping');
    this.#wake();
    await this.#running;
    clearInterval(this.#timer);
    const isHalted = this.#role === 'halted';
    this.#role = 'stopping';
    if (this.#donor !== null) this.#announce();
    await this.#donor?.close();
    if (!isHalted) await this.#replicas.save();
    await Promise.race([this.#link.nats.flush().catch(() => undefined), sleep(500, undefined, { ref: false })]);
  }

  get self(): MemberView {
    return this.#views()[0];
  }

  members(): MemberView[] {
    return this.#views().sort((a, b) => (a.address < b.address ? -1 : 1));
  }

  routes(): RoutingTable {
    return routesOf(this.members());
  }

  writeRefusal(): Error | null {
    const leadership = this.#leadership;
    if (leadership === null || leadership.isOver || this.#isStopping) {
      const leader = this.#views()
        .slice(1)
        .find(({ role, isLive }) => role === 'leader' && isLive);
      return leader !== undefined || this.#isStopping ? notALeaderError(leader?.address) : noLeaderError();
    }
    if (leadership.silentTicks > ticksPerTimeout)
      return noLeaderError('a majority of the NATS servers does not answer');
    // Until then, what the cluster was founded with is on one disk, and later commits would be of no use without it.
    return this.#replicas.isAlone ? noLeaderError('it is waiting for a second member to join') : null;
  }

  #openLog(): SharedLog {
    return new SharedLog(this.#link.stream, this.#replicas.applied, (message) => this.#link.log.warn(message));
  }

  async #live(): Promise<void> {
    while (!this.#isStopping && this.#role !== 'halted') {
      const stopListening = this.#link.stream.listen((message) => {
        this.#log.offer(message);
        this.#wake();
      });
      const hasWon = await this.#follow().finally(stopListening);
      if (hasWon) await this.#lead().catch((error: unknown) => this.#halt(error));
    }
  }

  /** Returns true once this member has stored an epoch entry. */
  async #follow(): Promise<boolean> {
    while (!this.#isStopping && this.#role !== 'halted') {
      try {
        if (this.#role === 'copying') await this.#copyAgain();
        await this.#catchUp(Math.max(this.#log.highestSeen, this.#seenByPeers()));
        if (this.#mayCampaign() && (await this.#campaign())) return true;
        [this.#troubledSinceMs, this.#lastTrouble] = [null, ''];
        if (this.#log.highestSeen > this.#log.tail.sequence || this.#isStopping) continue;
        await new Promise<void>((resolve) => (this.#wake = resolve));
      } catch (error) {
        if (error instanceof Divergence) this.#halt(error);
        else if (error instanceof LeftBehind && this.#role === 'follower') this.#role = 'copying';
        else await this.#trouble(error as Error);
      }
    }
    return false;
  }

  async #catchUp(last: number): Promise<void> {
    for (let entry; !this.#isStopping && this.#role === 'follower' && (entry = await this.#log.next(last));) {
      // The entry has been taken from the log, so there is no trying again without it.
      await this.#apply(entry).catch((error: Error) => {
        throw error instanceof Divergence ? error : new Divergence(error.message, { cause: error });
      });
    }
  }

  async #apply({ kind, body, position }: LogEntry): Promise<void> {
    const replicas = this.#replicas;
    await replicas.recover();
    if (kind === EntryKind.Commits) return replicas.apply(decodeGroups(body), position);
    if (kind === EntryKind.Shared) {
      await replicas.adopt(JSON.parse(Buffer.from(body).toString()) as SharedState, position);
      return this.#announce();
    }
    [this.#epoch, replicas.applied] = [position.sequence, position];
    if (Buffer.from(body).toString() !== replicas.saved.memberId) this.#echoesWithoutLeader = 0;
  }

  #mayCampaign(): boolean {
    return this.#echoesWithoutLeader >= ticksPerTimeout && this.#role === 'follower' && !this.#isStopping;
  }

  async #campaign(): Promise<boolean> {
    const { stream, settings } = this.#link;
    if (!(await stream.check())) throw new Error(`the stream '${settings.name}' is missing`);
    await this.#catchUp(await this.#log.end(this.#seenByPeers()));
    await this.#replicas.recover().catch((error: unknown) => this.#halt(error));
    if (!this.#mayCampaign()) return false;
    const outcome = await this.#log.write(EntryKind.Epoch, Buffer.from(this.#replicas.saved.memberId), retryMs);
    if (outcome === 'unknown' || outcome === 'unsent') throw new Error(stream.lastFault);
    return outcome === 'stored';
  }

  async #lead(): Promise<void> {
    const { log } = this.#link;
    const replicas = this.#replicas;
    [this.#epoch, replicas.applied, this.#troubledSinceMs] = [this.#log.tail.sequence, this.#log.tail, null];
    if (this.#role !== 'follower') return;
    this.#role = 'leader';
    this.#announce();
    // A command that began in an earlier epoch has read the users as they were then, and must end first.
    await this.#server.commandTurns.take(() => undefined);
    replicas.prepareToLead();
    const leadership = (this.#leadership = new Leadership(this.#link, this.#log, replicas));
    if (this.#isStopping || this.#role !== 'leader') leadership.end('it is stopping');
    log.info('Leading', { epoch: this.#epoch });
    const reason = await leadership.ended;
    [this.#leadership, this.#echoesWithoutLeader] = [null, 0];
    if (this.#role === 'leader' && !this.#isStopping) this.#role = 'follower';
    log.info('No longer leading', { reason });
    await replicas.endWrites(notALeaderError());
    // An entry may have been left unfinished, whose first messages this member has written but not read.
    this.#log = this.#openLog();
  }

  async #copyAgain(): Promise<void> {
    const { nats, settings, log, stream } = this.#link;
    const { databases } = this.#server;
    const { clusterId, standing } = this.#replicas.saved;
    const { first } = await stream.state();
    if (standing === 'member' && first <= this.#log.tail.sequence + 1) return void (this.#role = 'follower');
    const donors = donorsOf(this.#link).filter((donor) => donor.clusterId === clusterId && donor.applied >= first - 1);
    if (donors.length === 0) {
      // A damaged replica looks like a stream that was trimmed.
      await stream.changeLeader();
      await sleep(reconnectMs);
      throw new Error('this member needs a copy, and no other is running that could give one');
    }
    const donor = donors[this.#ticks % donors.length];
    const copy = await IncomingCopy.begin(nats, settings.name, donor);
    log.warn('Copying the databases again, since the stream was trimmed past this member', { from: donor.address });
    databases.refusal = unavailable('is copying its databases from another');
    await this.#replicas.replaceWith(copy);
    this.#log = this.#openLog();
    if (this.#role === 'copying') [databases.refusal, this.#role] = [null, 'follower'];
  }

  async #trouble({ message }: Error): Promise<void> {
    if (message !== this.#lastTrouble) this.#link.log.warn('Cannot follow the cluster', { reason: message });
    this.#lastTrouble = message;
    this.#reconnectIfStuck();
    await sleep(retryMs);
  }

  #reconnectIfStuck(): void {
    const now = performance.now();
    if (now - (this.#troubledSinceMs ??= now) < reconnectMs) return;
    this.#troubledSinceMs = now;
    void this.#link.nats.reconnect().catch(() => undefined);
  }

  #halt(error: unknown): void {
    if (this.#role === 'halted') return;
    const { message } = error as Error;
    this.#role = 'halted';
    this.#server.databases.refusal = unavailable(`has stopped serving, because ${message}`);
    this.#link.log.error('This member has stopped serving, so as not to differ from the cluster', error);
    this.#leadership?.end(message);
    this.#announce();
    this.#wake();
  }

  async #share(shared: SharedState): Promise<void> {
    const refusal = this.writeRefusal();
    if (refusal !== null) throw refusal;
    const { adopted } = await this.#leadership!.share(shared);
    const { sequence } = this.#replicas.applied;
    await adopted.catch((error: unknown) => this.#halt(error));
    // Bookmarks do not cover users and databases, so the command gives the other members a moment to catch up.
    const isBehind = (peer: Peer): boolean => this.#link.roster.isLive(peer) && peer.status.applied < sequence;
    const deadline = performance.now() + this.#link.settings.leaderTimeoutMs;
    while (this.#peers().some(isBehind) && performance.now() < deadline) await sleep(5);
  }

  #tick(): void {
    this.#announce();
    this.#wake();
    if (this.#role === 'halted') return;
    if (this.#replicas.hasFailedDisk) return this.#halt(new Divergence("a write to this member's disk has failed"));
    if (++this.#ticks % ticksPerSave === 0 && !this.#isSaving) void this.#saveAndTrim();
    const leadership = this.#leadership;
    if (leadership === null) return;
    const silentMs = ++leadership.silentTicks * this.#tickMs;
    if (leadership.silentTicks > 1) void leadership.probe();
    if (leadership.silentTicks > ticksPerTimeout / 2) this.#reconnectIfStuck();
    else this.#troubledSinceMs = null;
    if (silentMs > this.#link.settings.commitTimeoutMs) leadership.end('the stream does not answer', noLeaderError());
  }

  async #saveAndTrim(): Promise<void> {
    this.#isSaving = true;
    await this.#replicas.save().catch((error: unknown) => this.#halt(error));
    // If this fails, the next round does it.
    if (this.#leadership !== null) await trimStream(this.#link, this.#replicas.saved, this.#run).catch(() => undefined);
    this.#isSaving = false;
  }

  #hear(status: Status): void {
    if (status.run === this.#run) {
      if (performance.now() - status.sentMs < 4 * this.#tickMs && this.#role === 'follower')
        this.#echoesWithoutLeader++;
      return;
    }
    if (!this.#isPeer(status)) return;
    if (status.role === 'follower' || status.role === 'leader') this.#replicas.isAlone = false;
    if (status.epoch > this.#epoch) this.#leadership?.end('another member has begun an epoch');
    if (status.role === 'leader' && status.epoch >= this.#epoch) {
      [this.#leaderRun, this.#echoesWithoutLeader] = [status.run, 0];
    } else if (status.run === this.#leaderRun && (status.role === 'stopping' || status.role === 'halted')) {
      [this.#leaderRun, this.#echoesWithoutLeader] = ['', ticksPerTimeout];
      this.#wake();
    }
  }

  #isPeer({ run, clusterId }: Status): boolean {
    return run !== this.#run && clusterId === this.#replicas.saved.clusterId;
  }

  #peers(): Peer[] {
    return this.#link.roster.all().filter(({ status }) => this.#isPeer(status));
  }

  #seenByPeers(): number {
    return Math.max(0, ...this.#peers().map(({ status }) => status.applied));
  }

  #status(): Status {
    const { saved, applied, commits } = this.#replicas;
    return {
      clusterId: saved.clusterId,
      id: saved.memberId,
      run: this.#run,
      address: this.#address,
      version: productVersion,
      role: this.#role,
      epoch: this.#epoch,
      applied: applied.sequence,
      saved: saved.position.sequence,
      commits,
      sentMs: performance.now(),
    };
  }

  #announce(): void {
    this.#link.roster.announce(this.#status());
  }

  /** This member's comes first. */
  #views(): MemberView[] {
    const { roster } = this.#link;
    const peers = this.#peers().filter(({ status }) => status.address !== this.#address);
    const others = peers.map((peer) => ({ status: peer.status, isLive: roster.isLive(peer) }));
    return viewsOf([{ status: this.#status(), isLive: true }, ...others], this.#replicas.shared);
  }
}

function unavailable(state: string): DatabaseError {
  return new DatabaseError('Neo.TransientError.General.DatabaseUnavailable', `This member of the cluster ${state}.`);
}
