package dev.curfew;

import org.jspecify.annotations.Nullable;

/** There was no usable answer: an unknown host, a refused or reset connection, a TLS failure, or a body cut short. */
public final class NetworkException extends CurfewException {

    private static final long serialVersionUID = 1L;

    /** Creates the failure. {@code problem} follows the call's name in the message. */
    public NetworkException(CallInfo call, String problem, @Nullable Throwable cause) {
        super(call, problem, cause);
    }
}
