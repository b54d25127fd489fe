package dev.curfew;

import java.time.Duration;
import java.util.Optional;

/** The rest of a call, as an {@link Interceptor} sees it. For the interceptor's own thread. */
public interface Chain {

    /**
     * Runs the rest of the call. Proceeding again closes the earlier response, so read its body first if you need it.
     *
     * @throws CurfewException if there is no response
     */
    RawResponse proceed(Request request);

    /** The name of the client that makes the call. */
    String clientName();

    /** The time until the deadline, or empty if the call has none. */
    Optional<Duration> remaining();

    /** The attempts begun so far. An interceptor that runs for each attempt sees 1 on the first. */
    int attempts();
}
