package dev.curfew.internal.settings;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Retries.
 *
 * @param maxRetries Most retries of one call.
 * @param methods Methods that are safe to repeat. Adding POST or PATCH opts in to sending them twice.
 * @param statuses Statuses that are worth a retry.
 * @param failures Failures that are worth a retry: network, and timeout for the limits of one attempt.
 * @param predicate Name of a RetryPredicate bean that replaces statuses and failures.
 * @param idempotencyKey Whether a call that is not idempotent gets a random Idempotency-Key, which lets it be repeated.
 * @param backoff Wait before the first retry. It doubles each time, and up to half is taken off at random.
 * @param maxBackoff Cap on the backoff. 0 means none.
 * @param maxRetryAfter Longest Retry-After to wait for. 0 leaves it to the deadline.
 * @param budgetRatio Retries and hedges that each call earns for its client.
 * @param budgetReserve Retries and hedges that a client can save up.
 */
public record RetrySettings(
        @DefaultValue("0") int maxRetries,

        @DefaultValue({"GET", "HEAD", "OPTIONS", "TRACE", "QUERY", "PUT", "DELETE"})
        List<String> methods,

        @DefaultValue({"408", "429", "500", "502", "503", "504"})
        List<Integer> statuses,

        @DefaultValue({"network", "timeout"}) List<Failure> failures,
        @Nullable String predicate,
        @DefaultValue("false") boolean idempotencyKey,
        @DefaultValue("100ms") Duration backoff,
        @DefaultValue("5s") Duration maxBackoff,
        @DefaultValue("60s") Duration maxRetryAfter,
        @DefaultValue("0.2") double budgetRatio,
        @DefaultValue("10") int budgetReserve) {

    /** The kinds of failure that can be retried. */
    public enum Failure {
        NETWORK,
        TIMEOUT
    }
}
