package dev.curfew.internal.bridge;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.Call;
import dev.curfew.CurfewException;
import dev.curfew.RawResponse;
import dev.curfew.RequestBody;
import dev.curfew.Response;
import dev.curfew.internal.http.CallbackBody;
import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.http.client.AbstractClientHttpRequest;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.util.FastByteArrayOutputStream;
import org.springframework.util.StringUtils;
import org.springframework.web.client.RestClient;

/** A request of one of Spring's clients that goes through a Curfew client. */
public final class BridgedRequest extends AbstractClientHttpRequest implements StreamingHttpOutputMessage {

    /** Where RestClient leaves the template, which metrics want. */
    public static final String URI_TEMPLATE = RestClient.class.getName() + ".uriTemplate";

    private final Call call;
    private final HttpMethod method;
    private final URI uri;
    private final boolean buffer;
    private final Translation failures;
    private final FastByteArrayOutputStream written = new FastByteArrayOutputStream();
    private @Nullable Body body;

    /** With {@code buffer}, the response is read whole before its caller sees it. */
    public BridgedRequest(Call call, HttpMethod method, URI uri, boolean buffer, Translation failures) {
        this.call = call;
        this.method = method;
        this.uri = uri;
        this.buffer = buffer;
        this.failures = failures;
    }

    @Override
    public HttpMethod getMethod() {
        return method;
    }

    @Override
    public URI getURI() {
        return uri;
    }

    @Override
    public void setBody(Body body) {
        this.body = body;
    }

    @Override
    protected OutputStream getBodyInternal(HttpHeaders headers) {
        return written;
    }

    @Override
    protected ClientHttpResponse executeInternal(HttpHeaders headers) throws IOException {
        SpringMessages.copy(headers, getAttributes(), call);
        long length = headers.getContentLength();
        if (body != null
                && (length >= 0
                        || !body.repeatable()
                        || StringUtils.startsWithIgnoreCase(
                                headers.getFirst(HttpHeaders.CONTENT_TYPE), "multipart/"))) {
            call.body(new CallbackBody(body, length));
        } else if (body != null || written.size() > 0) {
            // JSON comes with no length, and some servers insist on one.
            call.body(RequestBody.of(body != null ? new CallbackBody(body, -1).bytes() : written.toByteArrayUnsafe()));
        }
        try {
            if (buffer) {
                Response<byte[]> response = call.send(byte[].class);
                return new BridgedResponse(RawResponse.of(
                        response.status(), response.headers(), requireNonNullElse(response.body(), new byte[0])));
            }
            Response<InputStream> response = call.stream();
            return new BridgedResponse(RawResponse.of(
                    response.status(), response.headers(), new Streams.Input(requireNonNull(response.body())) {
                        @Override
                        public int read(byte[] bytes, int offset, int count) throws IOException {
                            try {
                                return source.read(bytes, offset, count);
                            } catch (CurfewException e) {
                                throw failures.of(e);
                            }
                        }
                    }));
        } catch (CurfewException e) {
            throw failures.of(e);
        }
    }
}
