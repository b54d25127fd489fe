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
 * @param knownHome the call's URL if it has that origin, so that the steps need not each compare it again
 * @param ownHeaders the headers that the caller set on this very call
 * @param maxResponseBytes zero for no limit
 */
public record CallOptions(
        String client,
        @Nullable String template,
        Reading reading,
        Timeouts timeouts,
        @Nullable Origin home,
        @Nullable URI knownHome,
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

    @SuppressWarnings("ReferenceEquality")
    public boolean isHome(@Nullable URI uri) {
        return home == null || uri == null || uri == knownHome || home.contains(uri);
    }
}
