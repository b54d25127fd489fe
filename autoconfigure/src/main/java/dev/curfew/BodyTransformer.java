package dev.curfew;

import org.springframework.http.HttpHeaders;

/** Reshapes bodies. Beans of this type run in order, for every client unless {@link ForClients} narrows them. */
public interface BodyTransformer {

    /** Returns what to encode in place of the value given to {@code body}, {@code form} or {@code multipart}. */
    default Object beforeEncode(Object body) {
        return body;
    }

    /**
     * Returns what to unwrap and bind in place of an accepted response's body. It is not called for an empty body, a
     * stream or a download.
     */
    default byte[] beforeBind(byte[] body, HttpHeaders headers) {
        return body;
    }
}
