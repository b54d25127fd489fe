package dev.curfew;

import java.net.URI;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.web.client.RestClient;

/**
 * A named HTTP client with its own connection pool. Each key under {@code curfew.clients} is one bean of this type.
 * Thread-safe.
 *
 * <p>A path is joined to the client's base URL, or is an absolute URL. Its {@code {placeholders}} are filled from the
 * variables, in order or from a single {@code Map}; each value is encoded once and stays one segment, except that
 * {@code {*name}} keeps its slashes. A missing or surplus variable, or one that makes a segment empty, {@code .} or
 * {@code ..}, is an {@link IllegalArgumentException}.
 */
public interface CurfewClient {

    /** Describes a GET. */
    default Call get(String path, Object... variables) {
        return request(HttpMethod.GET, path, variables);
    }

    /** Describes a HEAD. */
    default Call head(String path, Object... variables) {
        return request(HttpMethod.HEAD, path, variables);
    }

    /** Describes an OPTIONS. */
    default Call options(String path, Object... variables) {
        return request(HttpMethod.OPTIONS, path, variables);
    }

    /** Describes a DELETE. */
    default Call delete(String path, Object... variables) {
        return request(HttpMethod.DELETE, path, variables);
    }

    /** Describes a POST. */
    default Call post(String path, Object... variables) {
        return request(HttpMethod.POST, path, variables);
    }

    /** Describes a PUT. */
    default Call put(String path, Object... variables) {
        return request(HttpMethod.PUT, path, variables);
    }

    /** Describes a PATCH. */
    default Call patch(String path, Object... variables) {
        return request(HttpMethod.PATCH, path, variables);
    }

    /** Describes a call with any method. */
    Call request(HttpMethod method, String path, Object... variables);

    /** Describes a call to a URI, which is not encoded again. A relative URI is joined to the base URL. */
    Call request(HttpMethod method, URI uri);

    /** The client's key under {@code curfew.clients}. */
    String name();

    /** A snapshot of the calls and connections, including those of derived clients. */
    Stats stats();

    /** Cancels the calls in flight on this client and on those derived from it, but no token refresh. Later calls work. */
    void cancelAll(String reason);

    /**
     * Adds an interceptor, inside those already there, until the handle is closed. Calls in flight keep the
     * interceptors that they started with.
     */
    Registration intercept(Interceptor interceptor);

    /**
     * Returns a client over the same pool and chain, with other defaults. It is cheap and needs no closing. With a base
     * URL of another origin it leaves behind this client's auth, default query and all but harmless headers.
     */
    CurfewClient derive(Consumer<Overrides> overrides);

    /** Implements a Spring {@code @HttpExchange} interface over this client. See {@link CallTimeout}. */
    <S> S service(Class<S> type);

    /** A {@code RestClient} over this client's chain. It throws RestClient's exceptions, with ours as the cause. */
    RestClient restClient();

    /**
     * This client's chain as an engine for {@code RestTemplate} and other code that takes a factory. Its requests fail
     * with an {@code IOException}, which for any time limit is a {@code SocketTimeoutException}.
     */
    ClientHttpRequestFactory requestFactory();

    /** What a client is doing at one moment. */
    interface Stats {

        /** Calls that have been sent and have not ended. An open stream counts. */
        int inFlight();

        /** Connections in use. */
        int leased();

        /** Calls that wait for a connection. */
        int pending();

        /** Open connections that wait for a call. */
        int idle();
    }

    /** What a derived client may change. A duration of zero means no limit. */
    interface Overrides {

        /** Replaces {@code base-url}. A value that is not an absolute URL is joined to the current one. */
        Overrides baseUrl(String baseUrl);

        /** Sets a default header, or removes it if the value is null. */
        Overrides header(String name, @Nullable String value);

        /** Replaces {@code call-timeout}. */
        Overrides callTimeout(Duration timeout);

        /** Replaces {@code attempt-timeout}. */
        Overrides attemptTimeout(Duration timeout);

        /** Replaces {@code connect-timeout}. */
        Overrides connectTimeout(Duration timeout);

        /** Replaces {@code socket-timeout}. */
        Overrides socketTimeout(Duration timeout);
    }
}
