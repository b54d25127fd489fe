package dev.curfew;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs asynchronous calls together. */
public final class Calls {

    private Calls() {}

    /** {@link #all(List)} for calls of different types. Once it has completed, {@code join} each call for its result. */
    public static CompletableFuture<Void> all(CompletableFuture<?>... calls) {
        return together(List.of(calls), () -> null);
    }

    /**
     * Completes with the results in the calls' order. The first failure fails it and cancels the other calls.
     * Cancelling it cancels them all.
     */
    public static <T extends @Nullable Object> CompletableFuture<List<T>> all(
            List<? extends CompletableFuture<? extends T>> calls) {
        List<CompletableFuture<? extends T>> copy = List.copyOf(calls);
        return together(
                copy, () -> copy.stream().<T>map(CompletableFuture::join).toList());
    }

    @SuppressWarnings("FutureReturnValueIgnored") // the callbacks cannot fail
    private static <R> CompletableFuture<R> together(List<? extends CompletableFuture<?>> calls, Supplier<R> results) {
        CompletableFuture<R> all = new CompletableFuture<>();
        AtomicBoolean failed = new AtomicBoolean();
        Runnable cancelTheRest = () -> calls.forEach(call -> call.cancel(false));
        for (CompletableFuture<?> call : calls) {
            call.whenComplete((result, failure) -> {
                if (failure != null && failed.compareAndSet(false, true)) {
                    cancelTheRest.run();
                    all.completeExceptionally(failure);
                }
            });
        }
        CompletableFuture.allOf(calls.toArray(CompletableFuture<?>[]::new)).thenRun(() -> all.complete(results.get()));
        all.whenComplete((result, failure) -> cancelTheRest.run());
        return all;
    }
}
