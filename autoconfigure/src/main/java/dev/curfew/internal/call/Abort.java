package dev.curfew.internal.call;

import dev.curfew.CallCancelledException;
import dev.curfew.CallInfo;
import dev.curfew.CurfewException;

/** Why a scope ended early. The exception is made by the thread that throws it, so that its stack is the caller's. */
@FunctionalInterface
public interface Abort {

    Abort ENDED = cancelled("the call has already ended");

    CurfewException toException(CallInfo call);

    static Abort cancelled(String reason) {
        return call -> new CallCancelledException(call, reason);
    }
}
