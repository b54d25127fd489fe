package dev.curfew.internal.engine;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.curfew.CallTimeoutException;
import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.CurfewException;
import dev.curfew.NetworkException;
import dev.curfew.RawResponse;
import dev.curfew.Registration;
import dev.curfew.Request;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.call.Failures;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.Instance;
import dev.curfew.internal.http.KeyHeaders;
import dev.curfew.internal.http.Methods;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Redirects;
import dev.curfew.internal.http.Statuses;
import dev.curfew.internal.settings.ClientSettings;
import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.hc.client5.http.cache.HttpCacheContext;
import org.apache.hc.client5.http.cache.HttpCacheEntry;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

/**
 * RFC 9111 through {@code httpclient5-cache}. That cache keys by URL alone, so it is shown a made-up URL that stands for
 * the real one and for the request's headers: whichever header carries an identity, two identities never meet.
 */
public final class CacheStep implements Step {

    private static final Set<String> FOR_THE_CACHE =
            Set.of("cache-control", "pragma", "if-none-match", "if-modified-since");

    /** These find the server silent, and leave the attempt time to take a stale response in its place. */
    private static final Set<Limit> LIMITS_OF_SILENCE = Set.of(Limit.CONNECT, Limit.SOCKET);

    private final CacheShelves shelves;
    private final CacheRules rules;
    private final long ttlSeconds;
    private final Predicate<String> incidental;

    /**
     * Creates an empty cache.
     *
     * @param incidental tells the headers that differ from call to call and cannot change an answer
     */
    public CacheStep(ClientSettings.Cache settings, Predicate<String> incidental, Engine engine) {
        this.incidental = incidental.or(FOR_THE_CACHE::contains);
        this.shelves = new CacheShelves(settings.maxSize().toBytes());
        this.ttlSeconds = NANOSECONDS.toSeconds(Durations.nanos(settings.ttl()) + SECONDS.toNanos(1) - 1);
        this.rules = new CacheRules(
                shelves,
                Math.min(settings.maxEntrySize().toBytes(), settings.maxSize().toBytes()),
                engine);
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        if (!Methods.isSafe(request.method())) {
            return write(request, scope, next);
        }
        if (!isCacheable(request, scope.options())) {
            return next.proceed(request, scope);
        }
        scope.check();
        URI resource = Instance.resource(request, request.uri());
        String shelf = CacheShelves.shelf(resource);
        String path = CacheShelves.path(shelf, resource, KeyHeaders.of(request, incidental));
        if (request.header(HttpHeaders.IF_NONE_MATCH) != null
                || request.header(HttpHeaders.IF_MODIFIED_SINCE) != null) {
            return validateForCaller(request, path, scope, next);
        }
        ClassicHttpRequest lookup = CacheRequests.toCache(request, path);
        Lookup context = new Lookup();
        try (Registration reading = shelves.beginRead(shelf)) {
            ClassicHttpResponse response =
                    rules.answer(lookup, context, (asked, _) -> forward(asked, request, scope, next, context));
            HttpCacheEntry entry = context.getCacheEntry();
            boolean ownAnswer = context.backendStatus != response.getCode(); // a hit, or the 504 of only-if-cached
            if (context.failure != null && entry == null) {
                throw context.failure; // in place of the 504 that the cache makes up
            }
            boolean kept = entry != null && entry.getStatus() == response.getCode();
            if (context.forbidsStoring || (!kept && outdates(context.backendStatus))) {
                shelves.remove(path); // the cache only replaces an entry with one that it keeps
            }
            scope.call().setUncache(kept ? () -> shelves.remove(path) : null);
            return CacheMessages.fromCache(response, context.setCookies)
                    .withUri(request.uri())
                    .withFromCache(ownAnswer);
        } catch (IOException e) {
            throw context.failure != null ? context.failure : Failures.of(scope, e);
        }
    }

    private static boolean isCacheable(Request request, CallOptions options) {
        return request.method().equals(HttpMethod.GET)
                && request.body() == null
                && !options.skipCache()
                && options.reading() == CallOptions.Reading.BUFFER
                && !CacheRequests.says(request, HttpHeaders.CACHE_CONTROL, "no-store");
    }

    /** The cache would take the 304 for the caller's copy as news of its own, which may be another version. */
    private RawResponse validateForCaller(Request request, String path, Scope scope, Next next) {
        RawResponse response = next.proceed(request, scope);
        if (outdates(response.status())) {
            shelves.remove(path);
        }
        return response;
    }

    /** Whether the server's answer shows that an earlier one no longer holds (RFC 9111, section 4.3.3). */
    private static boolean outdates(int status) {
        return status >= 200 && status != 304 && !Statuses.isPassingFailure(status);
    }

    /** RFC 9111 invalidates only after a success. But a caller who is unsure of a write reads next, to find out. */
    private RawResponse write(Request request, Scope scope, Next next) {
        String shelf = CacheShelves.shelf(Instance.resource(request, request.uri()));
        int writtenBefore = scope.call().requestsWritten();
        boolean refused = false;
        Registration writing = shelves.beginWrite(shelf);
        try {
            RawResponse response = next.proceed(request, scope);
            refused = response.status() / 100 == 4 || response.status() == 503;
            if (response.status() < 400) {
                removeNamedBy(request, response);
            }
            return response;
        } finally {
            if (!refused && scope.call().requestsWritten() > writtenBefore) {
                shelves.removeAll(shelf);
            }
            writing.close();
        }
    }

    private void removeNamedBy(Request request, RawResponse response) {
        for (String header : List.of(HttpHeaders.LOCATION, HttpHeaders.CONTENT_LOCATION)) {
            String reference = response.headers().getFirst(header);
            try {
                URI other = reference == null ? null : Redirects.resolve(request.uri(), reference);
                if (other != null && Origin.of(request.uri()).contains(other)) {
                    shelves.removeAll(CacheShelves.shelf(Instance.resource(request, other)));
                }
            } catch (IllegalArgumentException e) {
                // It names nothing that could be in the cache.
            }
        }
    }

    /** Sends what the cache asks for, which may be conditional, down the rest of the chain. */
    private ClassicHttpResponse forward(
            ClassicHttpRequest asked, Request original, Scope scope, Next next, Lookup lookup) throws IOException {
        RawResponse answer;
        try {
            answer = next.proceed(CacheRequests.fromCache(asked, original), scope);
        } catch (NetworkException | CallTimeoutException e) {
            if (e instanceof CallTimeoutException timeout && !LIMITS_OF_SILENCE.contains(timeout.limit())) {
                throw e;
            }
            lookup.failure = e;
            throw new IOException(e); // the only kind of failure that stale-if-error applies to
        }
        lookup.backendStatus = answer.status();
        lookup.setCookies.addAll(answer.headers().getOrEmpty(HttpHeaders.SET_COOKIE));
        ClassicHttpResponse response = CacheMessages.toCache(answer, ttlSeconds);
        if (answer.status() == 304) {
            scope.call().markRevalidated();
            lookup.forbidsStoring = CacheDirectives.forbidsStoring(response);
        }
        return response;
    }

    private static final class Lookup extends HttpCacheContext {

        final List<String> setCookies = new ArrayList<>();
        int backendStatus;
        boolean forbidsStoring;

        @Nullable
        CurfewException failure;
    }
}
