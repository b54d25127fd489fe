package dev.curfew.internal.resilience;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.CallTimeoutException;
import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.CurfewException;
import dev.curfew.NetworkException;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.RetryPredicate;
import dev.curfew.internal.call.Bodies;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.HttpDates;
import dev.curfew.internal.http.Methods;
import dev.curfew.internal.http.TlsAlerts;
import dev.curfew.internal.http.TrustStores;
import dev.curfew.internal.net.ProxyRefusal;
import dev.curfew.internal.settings.RetrySettings;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumSet;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Says which outcomes are worth a retry, and how long to wait for it. */
public final class RetryPolicy {

    private static final Set<Limit> LIMITS_OF_ONE_TRY = EnumSet.of(Limit.ATTEMPT, Limit.CONNECT, Limit.SOCKET);

    private final RetrySettings settings;
    private final @Nullable Supplier<RetryPredicate> predicate;

    public RetryPolicy(RetrySettings settings, @Nullable Supplier<RetryPredicate> predicate) {
        this.settings = settings;
        this.predicate = predicate;
    }

    Request withKey(Request request) {
        boolean wanted = settings.idempotencyKey()
                && !Methods.isIdempotent(request.method())
                && request.header(HeaderRules.IDEMPOTENCY_KEY) == null;
        return wanted
                ? request.withHeader(
                        HeaderRules.IDEMPOTENCY_KEY, UUID.randomUUID().toString())
                : request;
    }

    boolean isSafeToRepeat(Request request) {
        return Bodies.isRepeatable(request)
                && (request.header(HeaderRules.IDEMPOTENCY_KEY) != null
                        || settings.methods().stream().anyMatch(request.method().name()::equalsIgnoreCase));
    }

    boolean isRetryStatus(int status) {
        return settings.statuses().contains(status);
    }

    boolean isWorthRetrying(Request request, @Nullable RawResponse response, @Nullable CurfewException failure) {
        if (predicate != null) {
            return predicate.get().shouldRetry(request, response, failure);
        }
        if (response != null) {
            return isRetryStatus(response.status());
        }
        if (failure instanceof CallTimeoutException timeout) {
            return LIMITS_OF_ONE_TRY.contains(timeout.limit())
                    && settings.failures().contains(RetrySettings.Failure.TIMEOUT);
        }
        return failure instanceof NetworkException
                && settings.failures().contains(RetrySettings.Failure.NETWORK)
                && !isLasting(failure.getCause());
    }

    /** A certificate, a trust store or a proxy's verdict will be no better next time. */
    private static boolean isLasting(@Nullable Throwable cause) {
        return cause instanceof ProxyRefusal
                || cause instanceof SSLPeerUnverifiedException
                || TlsAlerts.refusesCertificate(cause)
                || TrustStores.wasEmpty(cause)
                || (cause != null && cause.getCause() instanceof CertificateException);
    }

    /** The wait before a retry, or {@link Durations#FOREVER} if the server asks for more than is allowed. */
    long waitNanos(int retriesSoFar, @Nullable RawResponse response) {
        double full = Math.min(Durations.nanos(settings.backoff()) * Math.pow(2, Math.min(retriesSoFar, 60)), (double)
                orForever(settings.maxBackoff()));
        long backoff = (long) (full * ThreadLocalRandom.current().nextDouble(0.5, 1));
        long asked = response == null ? 0 : retryAfter(response.headers());
        return asked > orForever(settings.maxRetryAfter()) ? Durations.FOREVER : Math.max(backoff, asked);
    }

    private static long orForever(Duration limit) {
        return limit.isZero() ? Durations.FOREVER : Durations.nanos(limit);
    }

    private static long retryAfter(HttpHeaders headers) {
        String value = requireNonNullElse(headers.getFirst(HttpHeaders.RETRY_AFTER), "0")
                .strip();
        if (value.matches("\\d+(\\.\\d+)?")) {
            return Math.min((long) (Double.parseDouble(value) * 1e9), Durations.FOREVER);
        }
        Instant until = HttpDates.parse(value);
        if (until == null) {
            return 0;
        }
        // The server's own Date is the better "now", since its clock made both.
        Instant now = HttpDates.parse(requireNonNullElse(headers.getFirst(HttpHeaders.DATE), ""));
        return Durations.nanos(Duration.between(now == null ? Instant.now() : now, until));
    }
}
