package dev.curfew.internal.http;

import java.net.URI;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Reads where a redirect, or another answer with a location, points. */
public final class Redirects {

    private Redirects() {}

    /** Null if the answer is no redirect. */
    public static @Nullable String location(int status, HttpHeaders headers) {
        boolean redirects = status == 301 || status == 302 || status == 303 || status == 307 || status == 308;
        return redirects ? headers.getFirst(HttpHeaders.LOCATION) : null;
    }

    /** Throws {@link IllegalArgumentException} if the location is unusable. */
    public static URI resolve(URI from, String location) {
        // Header bytes are read as Latin-1, and servers put UTF-8 there.
        return Url.parse(from.toString()).resolve(Text.repairLatin1(location)).toUri();
    }
}
