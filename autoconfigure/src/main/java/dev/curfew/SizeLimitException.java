package dev.curfew;

import org.springframework.util.unit.DataSize;

/** A request or response body passed its limit. The rest was not transferred. */
public final class SizeLimitException extends CurfewException {

    private static final long serialVersionUID = 1L;

    private final DataSize limit;

    /** Creates the failure. {@code problem} follows the call's name in the message. */
    public SizeLimitException(CallInfo call, String problem, DataSize limit) {
        super(call, problem, null);
        this.limit = limit;
    }

    /** The limit that was passed. */
    public DataSize limit() {
        return limit;
    }
}
