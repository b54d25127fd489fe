package dev.curfew.internal.call;

import dev.curfew.CallInfo;
import dev.curfew.CurfewException;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.Origin;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What all the steps and threads of one call share. */
public final class CallState {

    /** Enough to tell the story of a failure, and a bound for a call with very many retries. */
    private static final int MAX_EARLIER_FAILURES = 16;

    private final Request request;
    private final CallOptions options;
    private final Workers workers;
    private final Scope root;
    private volatile long deadline;
    private volatile boolean actedOn;
    private volatile boolean revalidated;
    private volatile boolean poolDistrusted;
    private volatile @Nullable Origin instance;
    private volatile @Nullable Runnable uncache;
    private volatile @Nullable Throwable sourceFailure;

    // Guarded by this.
    private int attempts;
    private int requestsWritten;
    private List<CurfewException> earlierFailures = List.of();

    /** What this call's failures hold. Another call's may be equal, so these are known by identity. */
    private List<CallInfo> issued = List.of();

    /** {@code deadline} is by {@link System#nanoTime()}, and {@link Durations#FOREVER} away for a call with none. */
    public CallState(Request request, CallOptions options, Workers workers, long deadline, Phase first) {
        this.request = request;
        this.options = options;
        this.workers = workers;
        this.deadline = deadline;
        this.root = new Scope(this, new Stopwatch(first), null);
    }

    CallInfo info(@Nullable Request redirect) {
        CallInfo info = describe(request, redirect == null ? null : describe(redirect, null));
        synchronized (this) {
            int known = issued.indexOf(info);
            if (known >= 0) {
                return issued.get(known);
            }
            claim(info);
            return info;
        }
    }

    private CallInfo describe(Request which, @Nullable CallInfo redirect) {
        return new CallInfo(options.client(), which.method(), which.uri().toString(), redirect);
    }

    boolean goesToBaseUrl() {
        return options.home() != null && options.isHome(request.uri());
    }

    public CallOptions options() {
        return options;
    }

    public Workers workers() {
        return workers;
    }

    public Scope root() {
        return root;
    }

    public long remainingNanos() {
        return Math.max(0, deadline - System.nanoTime());
    }

    public Optional<Duration> remaining() {
        long nanos = remainingNanos();
        return nanos > Durations.FOREVER / 2 ? Optional.empty() : Optional.of(Duration.ofNanos(nanos));
    }

    /** Lets a call that serves another plan with that one's deadline, if it is later. */
    public synchronized void extendTo(CallState other) {
        if (other.deadline - deadline > 0) {
            deadline = other.deadline;
        }
    }

    /** Takes over what a call that served this one has done. */
    public void adopt(CallState other) {
        countAttempts(other.attempts());
        if (other.requestsWritten() > 0) {
            countRequestWritten();
        }
        if (other.revalidated) {
            markRevalidated();
        }
        instance = other.instance;
        uncache = other.uncache;
        other.earlierFailures().forEach(this::addEarlierFailure);
        other.issued().forEach(this::claim);
    }

    public synchronized void countAttempts(int more) {
        attempts += more;
    }

    public synchronized int attempts() {
        return attempts;
    }

    /** Notes that bytes are about to leave, after which the server may have acted on them. */
    public synchronized void countRequestWritten() {
        requestsWritten++;
    }

    public synchronized int requestsWritten() {
        return requestsWritten;
    }

    /** Sends the call's later requests on new connections. What broke or silenced one may have hit the idle ones too. */
    public void distrustPool() {
        poolDistrusted = true;
    }

    public boolean distrustsPool() {
        return poolDistrusted;
    }

    /** The instance that a load balancer chose for the latest attempt. */
    public @Nullable Origin instance() {
        return instance;
    }

    public void setInstance(@Nullable Origin instance) {
        this.instance = instance;
    }

    /** Notes that the server took the request and redirected to its result, so a later refusal is not of the request. */
    public void markActedOn() {
        actedOn = true;
    }

    public boolean wasActedOn() {
        return actedOn;
    }

    /** False for the failure of a call that an interceptor or the body's source has made, on whatever client. */
    @SuppressWarnings("ReferenceEquality")
    public boolean isOwn(CurfewException failure) {
        return issued().stream().anyMatch(info -> info == failure.call());
    }

    /** Makes the failures that hold this description the call's own. */
    public synchronized void claim(CallInfo info) {
        issued = Stream.concat(issued.stream(), Stream.of(info)).toList();
    }

    private synchronized List<CallInfo> issued() {
        return issued;
    }

    /** Notes that the source of the request's body failed, which says nothing of the server. */
    public void blameSourceFor(Throwable failure) {
        sourceFailure = failure;
    }

    public boolean isSourceToBlameFor(@Nullable Throwable failure) {
        return failure != null && failure.equals(sourceFailure);
    }

    /** Notes that the server confirmed a cached response, which is then its answer as much as the cache's. */
    public void markRevalidated() {
        revalidated = true;
    }

    /** Whether the cache alone gave this response, so that it says nothing of the server or the credentials. */
    public boolean isCacheOnly(RawResponse response) {
        return response.fromCache() && !revalidated;
    }

    /** Notes how to take the latest response out of the cache, or with null that it is not there. */
    public void setUncache(@Nullable Runnable uncache) {
        this.uncache = uncache;
    }

    /** Keeps the latest response from being served again. The cache cannot see what made it a failure. */
    public void uncacheResponse() {
        Runnable action = uncache;
        if (action != null) {
            action.run();
        }
    }

    public synchronized void addEarlierFailure(CurfewException failure) {
        if (earlierFailures.size() < MAX_EARLIER_FAILURES) {
            earlierFailures =
                    Stream.concat(earlierFailures.stream(), Stream.of(failure)).toList();
        }
    }

    public synchronized List<CurfewException> earlierFailures() {
        return earlierFailures;
    }
}
