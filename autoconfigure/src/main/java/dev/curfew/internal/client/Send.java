package dev.curfew.internal.client;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.BodyTransformer;
import dev.curfew.CallRejectedException;
import dev.curfew.CallTimeoutException;
import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.CancelSignal;
import dev.curfew.Deadline;
import dev.curfew.EnvelopeException;
import dev.curfew.InvalidResponseException;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Registration;
import dev.curfew.Response;
import dev.curfew.ResponseException;
import dev.curfew.StatusException;
import dev.curfew.internal.body.OneShot;
import dev.curfew.internal.bridge.Observer;
import dev.curfew.internal.call.Abort;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.Bodies;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.call.CallState;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.Durations;
import io.micrometer.observation.Observation;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** One sending of a call. It starts the deadline, runs the chain, and gives everything back however the call ends. */
final class Send {

    private static final Abort CLOSED = info -> new CallRejectedException(
            info,
            CallRejectedException.Reason.CLIENT_CLOSED,
            "the client was removed, or the application is shutting down.");

    private final DefaultClient client;
    private final ClientCore.Ready ready;
    private final List<BodyTransformer> transformers;
    private final Prepared prepared;
    private final IntPredicate accepted;
    private final CallState call;
    private final Observer.@Nullable Watch watch;
    private final List<Registration> held = new ArrayList<>(2);
    private final boolean fetchesToken = Ambient.isRefreshing();
    private volatile boolean ended;
    private volatile @Nullable Runnable tellCaller;

    /** Begins the call on the caller's thread, where its mistakes are thrown and its context is. */
    Send(DefaultClient client, Draft draft, CallOptions.Reading reading, Phase first) {
        long start = System.nanoTime();
        this.client = client;
        this.ready = client.core.ready();
        this.accepted = draft.accepted;
        this.transformers = draft.skipTransformers ? List.of() : ready.wiring().transformers();
        this.prepared = Prepared.of(client, draft, reading, transformers);
        long timeout = prepared.options().timeouts().call();
        long enclosing = Deadline.current()
                .map(deadline -> deadline.remaining().toNanos())
                .orElse(Durations.FOREVER);
        long now = System.nanoTime();
        long own = timeout == 0 ? Durations.FOREVER : timeout - (now - start);
        long deadline = now + Math.min(own, enclosing);
        this.call =
                new CallState(prepared.request(), prepared.options(), client.core.shared.workers(), deadline, first);
        this.watch = ready.wiring().observer() == null
                ? null
                : ready.wiring()
                        .observer()
                        .start(prepared.request(), prepared.options().template());

        Scope root = call.root();
        if (!client.core.inFlight.add(this)) {
            root.abort(CLOSED);
        }
        for (CancelSignal signal : draft.signals) {
            held.add(signal.onCancel(reason -> root.abort(Abort.cancelled(reason))));
        }
        try {
            if (enclosing < own) {
                arm(Limit.DEADLINE, enclosing);
            } else if (timeout > 0) {
                arm(Limit.CALL, timeout);
            }
        } catch (Error e) {
            fail(e, 0); // the timer's thread could not be started
            throw e;
        } finally {
            root.onAbort(this::release);
        }
    }

    private void arm(Limit limit, long length) {
        long left = call.remainingNanos(); // the observation's handlers have run since the clock started
        if (left > 0) {
            held.add(call.workers().after(left, () -> expire(limit, length)));
        } else {
            expire(limit, length);
        }
    }

    private void expire(Limit limit, long length) {
        Scope root = call.root();
        Runnable tell = tellCaller;
        if (tell == null || !call.workers().rush().isOn()) {
            root.abort(root.timeout(limit, length));
        } else if (root.mark(root.timeout(limit, length))) {
            // Closing a socket costs more than failing a future, so in a rush the callers go first.
            call.workers().rush().tell(tell, root::runHooks);
        }
    }

    /** Gives a way to tell the caller of a timeout without waking the thread that runs the call. */
    void whenInARush(Runnable tellCaller) {
        this.tellCaller = tellCaller;
    }

    DefaultClient client() {
        return client;
    }

    Wiring wiring() {
        return ready.wiring();
    }

    List<BodyTransformer> transformers() {
        return transformers;
    }

    Scope root() {
        return call.root();
    }

    boolean fetchesToken() {
        return fetchesToken;
    }

    boolean hasEnded() {
        return ended;
    }

    <T> Response<T> run(Reader<T> reader) {
        Scope root = call.root();
        int status = 0;
        RawResponse raw = null;
        Response<T> response;
        try (Observation.Scope observed = watch == null ? null : watch.open()) {
            root.enter(Phase.APPLICATION);
            root.check();
            raw = ready.pipeline()
                    .proceed(watch == null ? prepared.request() : watch.withTraceHeaders(prepared.request()), root);
            status = raw.status();
            root.enterReading(status);
            if (!accepted.test(status)) {
                RawResponse kept = Bodies.keepStart(raw);
                throw new StatusException(root.info(), kept, client.core.decoder.binder(kept, root.info()));
            }
            T body = reader.read(raw, this);
            response = new Answer<>(
                    status,
                    raw.headers(),
                    body,
                    requireNonNullElse(raw.uri(), prepared.request().uri()),
                    call.attempts(),
                    root.timings(),
                    raw.fromCache());
        } catch (Throwable e) {
            fail(e, status);
            if (raw != null) {
                raw.close(); // the connection is gone, but an interceptor may have put a stream of its own here
            }
            throw e;
        }
        report(null, status);
        if (!reader.outlivesSend()) {
            end();
        }
        return response;
    }

    void fail(Throwable failure, int status) {
        end();
        if (failure instanceof EnvelopeException || failure instanceof InvalidResponseException) {
            call.uncacheResponse();
        }
        synchronized (failure) { // coalesced callers share one
            for (Throwable earlier : call.earlierFailures()) {
                if (!earlier.equals(failure)
                        && !List.of(failure.getSuppressed()).contains(earlier)) {
                    failure.addSuppressed(earlier);
                }
            }
        }
        report(failure, status);
    }

    private void report(@Nullable Throwable failure, int status) {
        for (Throwable earlier : call.earlierFailures()) {
            count(earlier);
        }
        count(failure);
        if (watch != null) {
            watch.stop(
                    status == 0 && failure instanceof ResponseException answered && call.isOwn(answered)
                            ? answered.status()
                            : status,
                    failure);
        }
    }

    void count(@Nullable Throwable failure) {
        if (failure instanceof CallTimeoutException timeout && call.isOwn(timeout)) {
            ready.wiring().parts().meters.timedOut(timeout);
        }
    }

    /** Drops whatever the call still holds. */
    void end() {
        ended = true;
        call.root().mark(Abort.ENDED);
        call.root().runHooks();
        client.core.inFlight.remove(this); // the thread that aborted the call may not have come to it yet
        closeSources();
    }

    private void closeSources() {
        for (OneShot source : prepared.streams()) {
            source.close(call.root()::check);
        }
    }

    private void release() {
        held.forEach(Registration::close);
        client.core.inFlight.remove(this);
        // Closing a source wakes an upload that waits for it. It is the application's code, so not on the timer.
        if (!ended && !prepared.streams().isEmpty()) {
            call.workers().soon(this::closeSources);
        }
    }
}
