export type * from './bound-expression.js';
export type * from './bound-pattern.js';
export type * from './bound-query.js';
export type * from './binding.js';
export {
  type IndexHint,
  notificationsOf,
  type Notification,
  type NotificationContext,
  type Notice,
  unknownTokenNotification,
  indexNotUsedNotification,
} from './notifications.js';
export { bind } from './bind.js';
export { cypherTypeOf } from './bind-type.js';
