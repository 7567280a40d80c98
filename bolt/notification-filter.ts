import type { MapValue, Notification } from '../core/index.js';
import { asString, asStrings, illegalField, optional } from './fields.js';
import { type BoltVersion, Since } from './version.js';

const severities = ['INFORMATION', 'WARNING', 'OFF'];
const categories = [
  'HINT',
  'UNRECOGNIZED',
  'UNSUPPORTED',
  'PERFORMANCE',
  'DEPRECATION',
  'TOPOLOGY',
  'SECURITY',
  'GENERIC',
  'SCHEMA',
];

/** Which notifications a client wants. HELLO sets it for the connection, and BEGIN or RUN for one transaction. */
export class NotificationFilter {
  static readonly all = new NotificationFilter(0, []);
  readonly #severityMin: number;
  readonly #disabledCategories: readonly string[];

  private constructor(severityMin: number, disabledCategories: readonly string[]) {
    this.#severityMin = severityMin;
    this.#disabledCategories = disabledCategories;
  }

  /** This filter, with each setting that `extra` names replaced. */
  amendedBy(extra: MapValue, version: BoltVersion): NotificationFilter {
    if (version < Since.NotificationFilters) return this;
    const severityKey = 'notifications_minimum_severity';
    const disabledKey =
      version >= Since.Statuses ? 'notifications_disabled_classifications' : 'notifications_disabled_categories';
    const severity = optional(extra, severityKey, asString)?.toUpperCase();
    const disabled = optional(extra, disabledKey, asStrings)?.map((category) => category.toUpperCase());
    if (severity === undefined && disabled === undefined) return this;
    if (severity !== undefined && !severities.includes(severity)) {
      throw illegalField(severityKey, `Expected one of ${severities.join(', ')}`);
    }
    if (disabled?.some((category) => !categories.includes(category))) {
      throw illegalField(disabledKey, `Expected some of ${categories.join(', ')}`);
    }
    // OFF is not inherited: a request that disables some categories expects to get the others.
    const inherited = severities[this.#severityMin] === 'OFF' ? NotificationFilter.all : this;
    return new NotificationFilter(
      severity === undefined ? inherited.#severityMin : severities.indexOf(severity),
      disabled ?? inherited.#disabledCategories,
    );
  }

  apply(notifications: readonly Notification[]): readonly Notification[] {
    if (notifications.length === 0) return notifications;
    return notifications.filter(
      ({ severity, category }) =>
        severities.indexOf(severity) >= this.#severityMin && !this.#disabledCategories.includes(category),
    );
  }
}
