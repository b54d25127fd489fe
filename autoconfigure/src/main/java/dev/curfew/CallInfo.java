package dev.curfew;

import dev.curfew.internal.http.Urls;
import java.io.Serializable;
import org.springframework.http.HttpMethod;

/**
 * Says which call failed, without its secrets.
 *
 * @param client the client's name
 * @param method the method
 * @param url the URL, whose query values and user information the constructor masks
 */
public record CallInfo(String client, HttpMethod method, String url) implements Serializable {

    /** Masks the URL. */
    public CallInfo {
        url = Urls.mask(url);
    }

    @Override
    public String toString() {
        return "[" + client + "] " + method + " " + url;
    }
}
