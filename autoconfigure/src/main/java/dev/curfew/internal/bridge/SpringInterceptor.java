package dev.curfew.internal.bridge;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.CallInfo;
import dev.curfew.Chain;
import dev.curfew.Interceptor;
import dev.curfew.NetworkException;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.RequestBody;
import dev.curfew.internal.http.Urls;
import java.io.FilterInputStream;
import java.io.IOException;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpRequest;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;

/** Runs a {@code ClientHttpRequestInterceptor}. Its signature wants the body as bytes, so the body is buffered. */
public record SpringInterceptor(Supplier<ClientHttpRequestInterceptor> delegate) implements Interceptor {

    @Override
    public RawResponse intercept(Request request, Chain chain) {
        RequestBody body = request.body();
        View view = new View(
                request.method(),
                request.uri(),
                HttpHeaders.copyOf(request.headers()),
                new HashMap<>(request.attributes()));
        AtomicReference<@Nullable URI> answered = new AtomicReference<>();
        try {
            ClientHttpResponse response = delegate.get()
                    .intercept(view, body == null ? new byte[0] : body.bytes(), (changed, bytes) -> {
                        RawResponse raw = chain.proceed(
                                toRequest(changed, body == null && bytes.length == 0 ? null : RequestBody.of(bytes)));
                        answered.set(raw.uri());
                        return new BridgedResponse(raw);
                    });
            if (response instanceof BridgedResponse ours) {
                return ours.raw();
            }
            return RawResponse.of(
                            response.getStatusCode().value(),
                            response.getHeaders(),
                            new FilterInputStream(response.getBody()) {
                                @Override
                                public void close() {
                                    response.close();
                                }
                            })
                    .withUri(requireNonNullElse(answered.get(), request.uri()));
        } catch (IOException e) {
            throw new NetworkException(
                    new CallInfo(
                            chain.clientName(), request.method(), request.uri().toString()),
                    "a ClientHttpRequestInterceptor failed. See the cause.",
                    e);
        }
    }

    private static Request toRequest(HttpRequest changed, @Nullable RequestBody body) {
        Request request = Request.of(changed.getMethod(), changed.getURI()).withBody(body);
        for (Map.Entry<String, List<String>> header : changed.getHeaders().headerSet()) {
            for (String value : header.getValue()) {
                request = request.withAddedHeader(header.getKey(), value);
            }
        }
        for (Map.Entry<String, Object> attribute : changed.getAttributes().entrySet()) {
            request = request.withAttribute(attribute.getKey(), attribute.getValue());
        }
        return request;
    }

    private record View(HttpMethod getMethod, URI getURI, HttpHeaders getHeaders, Map<String, Object> getAttributes)
            implements HttpRequest {
        @Override
        public String toString() {
            return getMethod + " " + Urls.mask(getURI);
        }
    }
}
