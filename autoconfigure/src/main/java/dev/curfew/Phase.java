package dev.curfew;

/** Where a call spends its time. */
public enum Phase {
    /** An asynchronous call waits for a thread. */
    QUEUED,
    /** Interceptors, listeners, body conversion, and waiting for the source of a request's body. */
    APPLICATION,
    /** Waiting for a token. */
    TOKEN,
    /** Waiting before a retry, or for a rate limit's permit. */
    BACKOFF,
    /** Waiting for a connection from the pool. */
    POOL,
    /** Looking up the host's name, or choosing an instance of a service. */
    DNS,
    /** Opening the connection, and any tunnel through a proxy. */
    CONNECT,
    /** The TLS handshake. */
    TLS,
    /** Writing the request. */
    SENDING,
    /** Waiting for the status and headers. */
    WAITING,
    /** Reading the body. */
    READING
}
