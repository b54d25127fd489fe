package dev.curfew.internal.bridge;

import dev.curfew.RawResponse;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.client.ClientHttpResponse;

/** A response as Spring's clients expect one. */
class BridgedResponse implements ClientHttpResponse {

    final RawResponse raw;
    private @Nullable InputStream body;

    BridgedResponse(RawResponse raw) {
        this.raw = raw;
    }

    @Override
    public HttpStatusCode getStatusCode() {
        return HttpStatusCode.valueOf(raw.status());
    }

    @Override
    public String getStatusText() {
        return getStatusCode() instanceof HttpStatus known ? known.getReasonPhrase() : "";
    }

    @Override
    public HttpHeaders getHeaders() {
        return raw.headers();
    }

    @Override
    public InputStream getBody() {
        if (body == null) {
            body = raw.bodyAsStream();
        }
        return body;
    }

    @Override
    public void close() {
        raw.close();
    }
}
