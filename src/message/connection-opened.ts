/** The action of the operation that a host calls for each new WebSocket, with `createNotificationOnConnection`. */
export const CONNECTION_OPENED_ACTION = 'http://schemas.microsoft.com/2011/02/session/onopen';
