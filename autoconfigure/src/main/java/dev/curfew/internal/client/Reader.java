package dev.curfew.internal.client;

import dev.curfew.RawResponse;
import dev.curfew.internal.call.CallOptions;
import org.jspecify.annotations.Nullable;

/** What becomes of an accepted response's body. */
interface Reader<T> {

    CallOptions.Reading reading();

    @Nullable
    T read(RawResponse response, Send send);

    /** Whether the result goes on reading, and so ends the call itself. */
    default boolean outlivesSend() {
        return false;
    }
}
