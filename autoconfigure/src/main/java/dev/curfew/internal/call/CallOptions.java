package dev.curfew.internal.call;

import dev.curfew.Progress;
import dev.curfew.internal.http.Origin;
import java.net.URI;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What the caller asked for, beyond the request itself.
 *
 * @param template the path before its variables were filled in, if there was one
 * @param home the origin that the client's credentials are meant for; null if it has no base URL
 * @param ownHeaders the headers that the caller set on this very call
 * @param maxResponseBytes zero for no limit
 */
public record CallOptions(
        String client,
        @Nullable String template,
        Reading reading,
        Timeouts timeouts,
        @Nullable Origin home,
        Map<String, String> ownHeaders,
        int retries,
        boolean skipAuth,
        boolean skipCache,
        long maxResponseBytes,
        @Nullable Consumer<Progress> onUpload,
        @Nullable Consumer<Progress> onDownload) {

    /** What the caller does with the body of a success. */
    public enum Reading {
        BUFFER,
        DISCARD,
        STREAM
    }

    public boolean isHome(@Nullable URI uri) {
        return home == null || uri == null || home.contains(uri);
    }
}
