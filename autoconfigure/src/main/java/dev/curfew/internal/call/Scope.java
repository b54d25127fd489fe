package dev.curfew.internal.call;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.CallInfo;
import dev.curfew.CallTimeoutException;
import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.CurfewException;
import dev.curfew.Phase;
import dev.curfew.Registration;
import dev.curfew.Request;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * A part of a call that can be ended from any thread: the call itself, an attempt or a hedge. Whatever blocks registers
 * a hook that unblocks it, which is how time limits and cancellation work without interrupts. The first abort wins, and
 * reaches the scopes inside.
 */
public final class Scope {

    private final CallState call;
    private final Stopwatch watch;
    private final List<Runnable> hooks = new ArrayList<>(2); // guarded by this; run outside the lock
    private volatile @Nullable Abort abort;

    /** The outermost scope of the same thread, which keeps the redirect for all of them. */
    private final Scope outermost;

    private volatile @Nullable Request redirect;

    Scope(CallState call, Stopwatch watch, @Nullable Scope outermost) {
        this.outermost = outermost == null ? this : outermost;
        this.call = call;
        this.watch = watch;
    }

    public CallState call() {
        return call;
    }

    public CallOptions options() {
        return call.options();
    }

    /** Names the call for a failure in this scope. */
    public CallInfo info() {
        return call.info(redirect());
    }

    /** The request that the latest attempt was last redirected to, if any. */
    public @Nullable Request redirect() {
        return outermost.redirect;
    }

    public void setRedirect(@Nullable Request target) {
        outermost.redirect = target;
    }

    /** A scope inside this one, for the same thread. */
    public Scope child() {
        return inside(new Scope(call, watch, outermost));
    }

    /** A scope inside this one, for a thread that runs beside this one's. */
    public Scope branch() {
        return inside(new Scope(call, new Stopwatch(Phase.QUEUED), null));
    }

    /** Whether this scope races another of the same call. */
    public boolean isBranch() {
        return !outermost.equals(call.root());
    }

    private Scope inside(Scope child) {
        onAbort(() -> child.abort(requireNonNull(abort)));
        return child;
    }

    public void enter(Phase phase) {
        watch.enter(phase);
    }

    /** Enters {@link Phase#CONNECT} or {@link Phase#TLS}, with the sentence that names the address in a failure. */
    public void enterConnecting(Phase phase, String address) {
        watch.enterConnecting(phase, address);
    }

    /** That sentence while connecting, and otherwise nothing. */
    String address() {
        return watch.addressIn(watch.phase());
    }

    /** Enters {@link Phase#READING}, for the body of a response with this status. */
    public void enterReading(int status) {
        watch.enterReading(status);
    }

    /** The status of the response whose body was last read. */
    int status() {
        return watch.status();
    }

    public Phase phase() {
        return watch.phase();
    }

    public Supplier<Map<Phase, Duration>> timings() {
        return watch.snapshot();
    }

    public void abort(Abort why) {
        if (mark(why)) {
            runHooks();
        }
    }

    /** The first half of an abort: nothing new begins. If it returns true, {@link #runHooks()} must follow. */
    public synchronized boolean mark(Abort why) {
        if (abort != null) {
            return false;
        }
        abort = why;
        return true;
    }

    /** The second half of an abort: what is under way is ended. */
    public void runHooks() {
        Runnable[] toRun;
        synchronized (this) {
            if (hooks.isEmpty()) {
                return;
            }
            toRun = hooks.toArray(Runnable[]::new);
            hooks.clear();
        }
        for (Runnable hook : toRun) {
            try {
                hook.run();
            } catch (Throwable e) {
                LogFactory.getLog(Scope.class).warn("Could not release what " + info() + " held", e);
            }
        }
    }

    /** Runs the hook when this scope is aborted, or now if it has been. It may run on the timer, so it must not block. */
    public Registration onAbort(Runnable hook) {
        synchronized (this) {
            if (abort == null) {
                hooks.add(hook);
                return () -> remove(hook);
            }
        }
        hook.run();
        return () -> {};
    }

    private synchronized void remove(Runnable hook) {
        hooks.remove(hook);
    }

    /** The failure that stands for the abort, or null if there has been none. */
    public @Nullable CurfewException failure() {
        Abort why = why();
        return why == null ? null : why.toException(info());
    }

    public boolean isAborted() {
        return why() != null;
    }

    /** The call's abort counts here even before its hooks have come this far. */
    private @Nullable Abort why() {
        Abort own = abort;
        return own != null ? own : call.root().abort;
    }

    /** Throws if this scope has been aborted or its thread interrupted. The interrupt's flag stays set. */
    public void check() {
        if (abort == null && Thread.currentThread().isInterrupted()) {
            call.root().abort(Abort.cancelled("the thread was interrupted"));
        }
        CurfewException failure = failure();
        if (failure != null) {
            throw failure;
        }
    }

    /** Describes a limit that runs out at this moment. */
    public Abort timeout(Limit limit, long nanos) {
        return timeout(limit, nanos, watch.snapshot());
    }

    /** The same, for a caller that has waited for this scope's work and kept its own time. */
    public Abort timeout(Limit limit, long nanos, Supplier<Map<Phase, Duration>> timings) {
        Phase phase = watch.phase();
        int status = phase == Phase.READING ? watch.status() : 0;
        String address = watch.addressIn(phase);
        return info ->
                new CallTimeoutException(info, limit, Duration.ofNanos(nanos), phase, timings.get(), status, address);
    }

    /** Aborts this scope after a time, unless the handle is closed first. */
    public Registration limit(Limit limit, long nanos) {
        return call.workers().after(nanos, () -> abort(timeout(limit, nanos)));
    }

    /** Waits for work that runs elsewhere. An abort ends the wait and leaves the work running. */
    public <T> T await(CompletableFuture<T> work, Phase phase) throws ExecutionException {
        enter(phase);
        CompletableFuture<Boolean> aborted = new CompletableFuture<>();
        try (Registration hook = onAbort(() -> aborted.complete(true))) {
            try {
                CompletableFuture.anyOf(work, aborted).get();
            } catch (ExecutionException e) {
                // Thrown again below, unless the abort came too.
            }
            check();
            return work.get();
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    public void sleep(long nanos) {
        enter(Phase.BACKOFF);
        CountDownLatch aborted = new CountDownLatch(1);
        try (Registration hook = onAbort(aborted::countDown)) {
            if (aborted.await(nanos, NANOSECONDS)) {
                check();
            }
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    private CurfewException interrupted() {
        Thread.currentThread().interrupt();
        Abort why = Abort.cancelled("the thread was interrupted");
        call.root().abort(why);
        return requireNonNullElseGet(failure(), () -> why.toException(info()));
    }
}
