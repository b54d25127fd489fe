package dev.curfew;

/** No token could be had. The cause is the failure of the token source or store. */
public final class TokenRefreshException extends CurfewException {

    private static final long serialVersionUID = 1L;

    /** Creates the failure. {@code problem} follows the call's name in the message. */
    public TokenRefreshException(CallInfo call, String problem, Throwable cause) {
        super(call, problem, cause);
    }
}
