package dev.curfew.internal.client;

import static java.util.Objects.requireNonNull;

import dev.curfew.internal.call.Abort;
import dev.curfew.internal.call.Ambient;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/** The calls of a client that have begun and not ended. */
final class InFlight {

    private final Set<Send> sends = ConcurrentHashMap.newKeySet();
    private final CompletableFuture<Boolean> drained = new CompletableFuture<>();
    private volatile boolean closing;
    private volatile boolean closed;

    /** Returns false if the client takes the call no more. */
    boolean add(Send send) {
        if (accepts()) {
            sends.add(send);
        }
        return accepts(); // asked again, since a close may have missed the call
    }

    private boolean accepts() {
        return !closing || (!closed && Ambient.isWithinOtherWork());
    }

    void remove(Send send) {
        sends.remove(send);
        if (closing && sends.isEmpty()) {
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

    /** Rejects new calls, but for those which the calls and refreshes under way may need in order to finish. */
    void stopAccepting() {
        closing = true;
        if (sends.isEmpty()) {
            drained.complete(true);
        }
    }

    /** Rejects all calls. */
    void close() {
        closed = true;
        stopAccepting();
    }

    /** Completes when the client has stopped accepting and its last call has ended. */
    CompletableFuture<Boolean> drained() {
        return drained;
    }
}
