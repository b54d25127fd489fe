package dev.curfew.internal.steps;

import static org.springframework.http.HttpHeaders.ACCEPT_ENCODING;
import static org.springframework.http.HttpHeaders.CONTENT_LENGTH;
import static org.springframework.http.HttpHeaders.EXPECT;
import static org.springframework.http.HttpHeaders.RANGE;
import static org.springframework.http.HttpHeaders.TRANSFER_ENCODING;

import dev.curfew.Request;
import dev.curfew.RequestBody;

/** The changes that Curfew makes to a request's own headers. One made after a signer has run would void its signature. */
final class AsSent {

    private AsSent() {}

    /** Makes them all, including those that the engine would make as it frames the body. */
    static Request of(Request request) {
        Request sent = withPlainRange(request).withHeader(EXPECT, null).withHeader(TRANSFER_ENCODING, null);
        RequestBody body = sent.body();
        String length = sent.header(CONTENT_LENGTH);
        return length == null || (body != null && length.equals(Long.toString(body.contentLength())))
                ? sent
                : sent.withHeader(CONTENT_LENGTH, null);
    }

    /** A slice of a compressed body cannot be decoded. */
    static Request withPlainRange(Request request) {
        return request.header(RANGE) != null && Codings.asksForDefaults(request)
                ? request.withHeader(ACCEPT_ENCODING, Codings.NONE)
                : request;
    }
}
