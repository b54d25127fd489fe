package dev.curfew.internal.auth;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.curfew.auth.Token;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.settings.AuthSettings;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A token in use, and what servers have made of it. */
final class Held {

    /** A token is given up a little early, so that it does not expire on its way to the server. */
    private static final long MAX_SKEW_NANOS = SECONDS.toNanos(1);

    private final Token token;
    private final boolean fromStore;
    private final boolean replacement;
    private final long since = System.nanoTime();
    private final long sinceMillis = System.currentTimeMillis();
    private final long freshFor;
    private final long goodFor;
    private volatile boolean accepted;
    private volatile boolean rejected;
    private volatile Map.@Nullable Entry<AuthSettings, String> lastHeader;

    Held(Token token, Duration ahead, boolean fromStore, boolean replacement) {
        this.token = token;
        this.fromStore = fromStore;
        this.replacement = replacement;
        long lifetime = token.expiresAt() == null
                ? Durations.FOREVER
                : Durations.nanos(Duration.between(Instant.now(), token.expiresAt()));
        this.goodFor = lifetime - Math.min(MAX_SKEW_NANOS, lifetime / 10);
        this.freshFor = Math.min(goodFor, lifetime - Math.min(Durations.nanos(ahead), lifetime / 2));
    }

    Token token() {
        return token;
    }

    /** The value with its prefix. A token can be kilobytes long, so this is not joined anew for each call. */
    @SuppressWarnings("ReferenceEquality")
    String headerValue(AuthSettings settings) {
        Map.Entry<AuthSettings, String> last = lastHeader;
        if (last == null || last.getKey() != settings) {
            last = Map.entry(settings, settings.withPrefix(token.value()));
            lastHeader = last;
        }
        return last.getValue();
    }

    boolean isUsable() {
        return !rejected && age() < goodFor;
    }

    /** Usable, and not yet due for a refresh. */
    boolean isFresh() {
        return !rejected && age() < freshFor;
    }

    /** The wall clock can be set back, and the monotonic one stands still while the machine sleeps or is a snapshot. */
    private long age() {
        return Math.max(System.nanoTime() - since, MILLISECONDS.toNanos(System.currentTimeMillis() - sinceMillis));
    }

    boolean isFromStore() {
        return fromStore;
    }

    /** Whether it has only just replaced a rejected token, and has not worked yet. */
    boolean isUnprovenReplacement() {
        return replacement && !accepted && System.nanoTime() - since < SECONDS.toNanos(1);
    }

    boolean wasAccepted() {
        return accepted;
    }

    void markAccepted() {
        if (!accepted) {
            accepted = true;
        }
    }

    boolean isRejected() {
        return rejected;
    }

    void setRejected(boolean rejected) {
        this.rejected = rejected;
    }
}
