package dev.curfew.internal.client;

import static java.util.Objects.requireNonNull;

import dev.curfew.internal.call.Abort;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/** The calls of a client that have begun and not ended. */
final class InFlight {

    private final Set<Send> sends = ConcurrentHashMap.newKeySet();
    private final CompletableFuture<Boolean> drained = new CompletableFuture<>();
    private volatile boolean closed;

    /** Returns false if the client has closed. */
    boolean add(Send send) {
        if (!closed) {
            sends.add(send);
        }
        return !closed; // read again, since a close may have missed the call
    }

    void remove(Send send) {
        sends.remove(send);
        if (closed && sends.isEmpty()) {
            drained.complete(true);
        }
    }

    int size() {
        return sends.size();
    }

    /** Spares a token source's calls: others may wait for that refresh, and its answer may hold the only refresh token. */
    void cancelOnRequest(Predicate<Send> which, String reason) {
        cancel(which.and(send -> !send.fetchesToken()), reason);
    }

    void cancel(Predicate<Send> which, String reason) {
        Abort abort = Abort.cancelled(requireNonNull(reason, "reason"));
        // A copy, or a call that a cancelled caller makes next could be caught too.
        List.copyOf(sends).stream().filter(which).forEach(send -> send.root().abort(abort));
    }

    void close() {
        closed = true;
        if (sends.isEmpty()) {
            drained.complete(true);
        }
    }

    /** Completes when the client has closed and its last call has ended. */
    CompletableFuture<Boolean> drained() {
        return drained;
    }
}
