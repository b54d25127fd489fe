package dev.curfew;

import org.jspecify.annotations.Nullable;

/**
 * Says which outcomes are worth a retry, in place of {@code retry.statuses} and {@code retry.failures}. Name the bean in
 * {@code retry.predicate}. It is asked only about requests that are safe to repeat.
 */
@FunctionalInterface
public interface RetryPredicate {

    /** Exactly one of {@code response} and {@code failure} is not null. */
    boolean shouldRetry(Request request, @Nullable RawResponse response, @Nullable CurfewException failure);
}
