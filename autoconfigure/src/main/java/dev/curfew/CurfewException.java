package dev.curfew;

import dev.curfew.internal.http.Text;
import org.jspecify.annotations.Nullable;

/**
 * A call failed. The message names the client, method and URL, and holds no credentials. The failures of earlier
 * attempts are {@linkplain #getSuppressed() suppressed} exceptions.
 */
public abstract class CurfewException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    private final CallInfo call;

    CurfewException(CallInfo call, String problem, @Nullable Throwable cause) {
        super(message(call, problem), cause);
        this.call = call;
    }

    /** For a failure that words its message when it is asked for. */
    CurfewException(CallInfo call) {
        super(null, null);
        this.call = call;
    }

    static String message(CallInfo call, String problem) {
        return call + ": " + Text.printable(problem);
    }

    /** The call that failed. */
    public CallInfo call() {
        return call;
    }
}
