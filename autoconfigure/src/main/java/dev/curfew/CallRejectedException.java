package dev.curfew;

/** The client refused to send a request. */
public final class CallRejectedException extends CurfewException {

    private static final long serialVersionUID = 1L;

    /** Why a request is refused. */
    public enum Reason {
        /** Its origin is not that of {@code base-url}, and {@code allow-absolute-urls} is off. */
        FOREIGN_ORIGIN,
        /** {@code address-filter} allows none of the host's addresses. */
        FILTERED_ADDRESS,
        /** The circuit breaker is open. */
        CIRCUIT_OPEN,
        /** The rate limit has no permit in time. */
        RATE_LIMITED,
        /** The application's executor refused an asynchronous call. */
        EXECUTOR_REFUSED,
        /** The client was removed, or the application is shutting down. */
        CLIENT_CLOSED
    }

    private final Reason reason;

    /** Creates the failure. {@code problem} follows the call's name in the message. */
    public CallRejectedException(CallInfo call, Reason reason, String problem) {
        super(call, "not sent: " + problem, null);
        this.reason = reason;
    }

    /** Why the request was refused. */
    public Reason reason() {
        return reason;
    }
}
