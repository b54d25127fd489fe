package dev.curfew;

/** A {@link CancelSignal}, {@code cancelAll}, shutdown or an interrupt ended the call. An interrupt's flag stays set. */
public final class CallCancelledException extends CurfewException {

    private static final long serialVersionUID = 1L;

    private final String reason;

    /** Creates the failure of a call that was cancelled for this reason. */
    public CallCancelledException(CallInfo call, String reason) {
        super(call, "cancelled: " + reason, null);
        this.reason = reason;
    }

    /** The reason that was given. */
    public String reason() {
        return reason;
    }
}
