package dev.curfew;

/**
 * Runs around the rest of a call. It may change the request, answer by itself, proceed again, replace the response or
 * recover from a {@link CurfewException}. It sees error statuses as responses.
 *
 * <p>Beans of this type run by {@code @Order} or {@code Ordered}, lowest outermost, for every client unless
 * {@link ForClients} narrows them. An interceptor must be thread-safe.
 */
@FunctionalInterface
public interface Interceptor {

    /** Returns the response to the request, usually by {@link Chain#proceed}. */
    RawResponse intercept(Request request, Chain chain);

    /**
     * Whether to run for each attempt, inside retries and auth, instead of once for the call. Such an interceptor sees
     * the credentials, so it is the place to sign a request. The default is false.
     */
    default boolean runsPerAttempt() {
        return false;
    }

    /** Makes an interceptor, such as a lambda, {@linkplain #runsPerAttempt() run for each attempt}. */
    static Interceptor perAttempt(Interceptor interceptor) {
        return new Interceptor() {
            @Override
            public RawResponse intercept(Request request, Chain chain) {
                return interceptor.intercept(request, chain);
            }

            @Override
            public boolean runsPerAttempt() {
                return true;
            }

            @Override
            public String toString() {
                return interceptor.toString();
            }
        };
    }
}
