package dev.curfew.internal.client;

import dev.curfew.Phase;
import dev.curfew.Response;
import dev.curfew.internal.http.Urls;
import java.net.URI;
import java.time.Duration;
import java.util.Collections;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** The response that a caller gets. */
record Answer<T>(
        int status,
        HttpHeaders headers,
        @Nullable T body,
        URI uri,
        int attempts,
        Supplier<Map<Phase, Duration>> stopwatch,
        boolean fromCache)
        implements Response<T> {

    @Override
    public Map<Phase, Duration> timings() {
        return Collections.unmodifiableMap(stopwatch.get());
    }

    @Override
    public String toString() {
        return "Response[" + status + " from " + Urls.mask(uri) + "]";
    }
}
