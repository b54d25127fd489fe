package dev.curfew;

import java.net.URI;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/**
 * An accepted answer.
 *
 * @param <T> the type of the body
 */
public interface Response<T> {

    /** The status code. */
    int status();

    /** The headers, read-only. A body that was decompressed has lost its encoding and length headers. */
    HttpHeaders headers();

    /** The body, or null if it was empty. Never null for a stream or a download. */
    @Nullable
    T body();

    /** The URL that answered, after redirects. */
    URI uri();

    /** How often the request was tried: one, plus retries, hedges and the replay after a token refresh. */
    int attempts();

    /** The time spent in each phase that the call went through, up to the moment this response was returned. */
    Map<Phase, Duration> timings();

    /** Whether the body came from the client's cache, with or without revalidation. */
    boolean fromCache();
}
