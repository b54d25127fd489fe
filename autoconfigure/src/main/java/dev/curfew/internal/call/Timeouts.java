package dev.curfew.internal.call;

import static java.util.concurrent.TimeUnit.SECONDS;

/**
 * A call's time limits in nanoseconds, where zero means none.
 *
 * @param socket negative if it is not set
 */
public record Timeouts(long call, long attempt, long connect, long socket) {

    private static final long SOCKET_WITHOUT_CALL_LIMIT = SECONDS.toNanos(60);

    /** The socket limit in force. A call that has no other limit must still notice a peer that is gone. */
    public long silence() {
        return socket >= 0 ? socket : call == 0 ? SOCKET_WITHOUT_CALL_LIMIT : 0;
    }

    public Timeouts withCall(long nanos) {
        return new Timeouts(nanos, attempt, connect, socket);
    }
}
