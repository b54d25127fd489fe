package dev.curfew.internal.settings;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * The settings of one client.
 *
 * @param baseUrl URL that paths are joined to. Its path and query are kept. lb://name asks Spring Cloud LoadBalancer.
 * @param headers Headers for every call, named exactly as written. An empty value removes a default.
 * @param methodHeaders Headers for the calls of one method, such as method-headers.post.X-Mode.
 * @param query Query parameters for every call, named exactly as written.
 * @param callTimeout Limit from the send to the last byte of the body, with all that happens between. 0 means none.
 * @param attemptTimeout Limit for one try, so that a retry still has time. 0 means none.
 * @param connectTimeout Limit for TCP, any proxy tunnel and TLS, for each address. 0 means none.
 * @param socketTimeout Limit for silence while reading or writing. Unset, it is 60s for a call with no call timeout and
 *     none for others. 0 means none.
 * @param deadlineHeader Header in which each attempt tells the server how many milliseconds remain.
 * @param maxResponseSize Largest response body after decompression. It spares streams and downloads. 0 means no limit.
 * @param maxRequestSize Largest request body. 0 means no limit.
 * @param decompress Whether compressed responses are asked for and decoded. False hands over a body as it was sent.
 * @param maxRedirects Most redirects to follow. 0 hands back the 3xx as a status.
 * @param allowInsecureRedirects Whether to follow a redirect from https to http.
 * @param allowAbsoluteUrls Whether a call may go to another origin than that of base-url. It goes without credentials.
 * @param hedgeAfter Time after which a slow idempotent call gets a second attempt beside the first. 0 means never.
 * @param coalesce Whether identical GETs in flight share one exchange.
 * @param unixSocket Path of a Unix socket to connect to in place of the host.
 * @param addressFilter Addresses that the client may reach: "external", or the name of an InetAddressFilter bean.
 * @param services HttpExchange interfaces to implement over this client, as beans.
 * @param interceptors Names of ClientHttpRequestInterceptor beans to run, in order, inside the Interceptor beans.
 */
public record ClientSettings(
        @Nullable String baseUrl,
        @DefaultValue Map<String, String> headers,
        @DefaultValue Map<String, Map<String, String>> methodHeaders,
        @DefaultValue Map<String, String> query,
        @DefaultValue("30s") Duration callTimeout,
        @DefaultValue("0") Duration attemptTimeout,
        @DefaultValue("5s") Duration connectTimeout,
        @Nullable Duration socketTimeout,
        @Nullable String deadlineHeader,
        @NestedConfigurationProperty @DefaultValue PoolSettings pool,
        @DefaultValue("32MB") DataSize maxResponseSize,
        @DefaultValue("0") DataSize maxRequestSize,
        @DefaultValue("true") boolean decompress,
        @DefaultValue("5") int maxRedirects,
        @DefaultValue("false") boolean allowInsecureRedirects,
        @DefaultValue("false") boolean allowAbsoluteUrls,
        @NestedConfigurationProperty @DefaultValue ParamsSettings params,
        @DefaultValue Json json,
        @NestedConfigurationProperty @DefaultValue EnvelopeSettings envelope,
        @NestedConfigurationProperty @DefaultValue AuthSettings auth,
        @NestedConfigurationProperty @DefaultValue RetrySettings retry,
        @DefaultValue("0") Duration hedgeAfter,
        @DefaultValue("false") boolean coalesce,
        @DefaultValue CircuitBreaker circuitBreaker,
        @DefaultValue RateLimit rateLimit,
        @DefaultValue Cache cache,
        @DefaultValue Ssl ssl,
        @NestedConfigurationProperty @DefaultValue ProxySettings proxy,
        @Nullable String unixSocket,
        @Nullable String addressFilter,
        @DefaultValue Cookies cookies,
        @DefaultValue Logging logging,
        @DefaultValue List<String> services,
        @DefaultValue List<String> interceptors) {

    /** The value of {@code address-filter} that needs no bean. */
    private static final String EXTERNAL_ADDRESSES = "external";

    /** The bean that {@code address-filter} names, or null if it is unset or the built-in rule. */
    public @Nullable String addressFilterBean() {
        return EXTERNAL_ADDRESSES.equals(addressFilter) ? null : addressFilter;
    }

    /** Shows nothing, since headers, queries and auth hold secrets. */
    @Override
    public String toString() {
        return "ClientSettings";
    }

    /**
     * JSON for one client.
     *
     * @param naming How property names are written: snake-case, upper-snake-case, kebab-case, lower-camel-case,
     *     upper-camel-case, lower-case or lower-dot-case. Unset, as the application's mapper writes them.
     */
    public record Json(@Nullable Naming naming) {}

    /** Jackson's naming strategies. */
    public enum Naming {
        SNAKE_CASE,
        UPPER_SNAKE_CASE,
        KEBAB_CASE,
        LOWER_CAMEL_CASE,
        UPPER_CAMEL_CASE,
        LOWER_CASE,
        LOWER_DOT_CASE
    }

    /**
     * The circuit breaker.
     *
     * @param enabled Whether the breaker is on. Setting any other key of the group turns it on.
     * @param failureRateThreshold Percentage of failed attempts at which the circuit opens.
     * @param slidingWindowSize Number of latest attempts that the rate is taken over, up to 100,000.
     * @param minimumNumberOfCalls Fewest attempts before the rate counts.
     * @param waitDurationInOpenState How long an open circuit rejects calls before it tries again.
     * @param permittedCallsInHalfOpenState Number of trial attempts that decide whether the circuit closes, up to 100,000.
     */
    public record CircuitBreaker(
            @DefaultValue("false") boolean enabled,
            @DefaultValue("50") int failureRateThreshold,
            @DefaultValue("20") int slidingWindowSize,
            @DefaultValue("10") int minimumNumberOfCalls,
            @DefaultValue("30s") Duration waitDurationInOpenState,
            @DefaultValue("3") int permittedCallsInHalfOpenState) {}

    /**
     * The rate limit.
     *
     * @param enabled Whether the limit is on. Setting any other key of the group turns it on.
     * @param permits Attempts allowed in each period.
     * @param period Length of a period.
     * @param maxWait Longest wait for a permit. 0 leaves it to the deadline.
     */
    public record RateLimit(
            @DefaultValue("false") boolean enabled,
            @DefaultValue("50") int permits,
            @DefaultValue("1s") Duration period,
            @DefaultValue("0") Duration maxWait) {}

    /**
     * The HTTP cache.
     *
     * @param enabled Whether the cache is on. Setting any other key of the group turns it on.
     * @param maxSize Most memory for all entries.
     * @param maxEntrySize Largest body to keep.
     * @param ttl Freshness of a response that says nothing about its own. 0 means none.
     */
    public record Cache(
            @DefaultValue("false") boolean enabled,
            @DefaultValue("10MB") DataSize maxSize,
            @DefaultValue("1MB") DataSize maxEntrySize,
            @DefaultValue("0") Duration ttl) {}

    /**
     * TLS.
     *
     * @param bundle Name of the SSL bundle with the trust and any client certificate. Unset, the JVM's are used.
     */
    public record Ssl(@Nullable String bundle) {}

    /**
     * Cookies.
     *
     * @param enabled Whether the client keeps cookies. All its callers share them.
     * @param xsrfCookie Cookie whose value is copied to a header, for the origin of base-url.
     * @param xsrfHeader Header that gets the XSRF cookie's value.
     */
    public record Cookies(
            @DefaultValue("false") boolean enabled,
            @DefaultValue("XSRF-TOKEN") String xsrfCookie,
            @DefaultValue("X-XSRF-TOKEN") String xsrfHeader) {}

    /**
     * The log of requests and responses.
     *
     * @param level What goes to the logger dev.curfew.client.NAME, at INFO: none, basic, headers or body.
     * @param maxBodySize How much of a body is logged.
     */
    public record Logging(
            @DefaultValue("none") Level level,
            @DefaultValue("4KB") DataSize maxBodySize) {}

    /** Each level adds to the one before. */
    public enum Level {
        NONE,
        BASIC,
        HEADERS,
        BODY
    }
}
