package dev.curfew.internal.client;

import static java.util.Objects.requireNonNull;

import dev.curfew.CancelSignal;
import dev.curfew.Progress;
import dev.curfew.internal.body.Payload;
import dev.curfew.internal.http.Url;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;

/** A call as it has been described so far. Sending only reads it. */
final class Draft {

    final HttpMethod method;
    final Url target;
    final @Nullable String template;

    // Most calls set none of these, so each starts as a shared empty one.
    Map<String, @Nullable String> headers = Collections.emptyMap();
    List<Map.Entry<String, Object>> query = List.of();
    List<String> queryNames = List.of();
    List<CancelSignal> signals = List.of();
    Map<String, Object> attributes = Map.of();

    @Nullable
    Payload payload;

    @Nullable
    Consumer<Progress> onUpload;

    @Nullable
    Consumer<Progress> onDownload;

    IntPredicate accepted = status -> status / 100 == 2;

    // Negative means "as the client says".
    long timeoutNanos = -1;
    long maxResponseBytes = -1;
    int retries = -1;

    boolean skipAuth;
    boolean skipCache;
    boolean skipEnvelope;
    boolean skipTransformers;

    Draft(HttpMethod method, Url target, @Nullable String template) {
        this.method = requireNonNull(method, "method");
        this.target = target;
        this.template = template;
    }
}
