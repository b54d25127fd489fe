package dev.curfew;

import dev.curfew.internal.http.Urls;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;

/**
 * Says which call failed, without its secrets.
 *
 * @param client the client's name
 * @param method the method
 * @param url the URL, whose query values, user information and session id the constructor masks
 * @param redirectedTo the request that the last redirect led to, or null if none was followed
 */
public record CallInfo(
        String client,
        HttpMethod method,
        String url,
        @Nullable CallInfo redirectedTo) implements Serializable {

    /** Masks the URL. */
    public CallInfo {
        url = Urls.mask(url);
    }

    /** Describes a call that followed no redirect. */
    public CallInfo(String client, HttpMethod method, String url) {
        this(client, method, url, null);
    }

    @Override
    public String toString() {
        return "[" + client + "] " + method + " " + url
                + (redirectedTo == null ? "" : ", redirected to " + redirectedTo.method + " " + redirectedTo.url);
    }
}
