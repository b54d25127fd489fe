package dev.curfew.internal.bridge;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.CallInfo;
import dev.curfew.CallTimeoutException;
import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.Chain;
import dev.curfew.CurfewException;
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
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpRequest;
import org.springframework.http.client.ClientHttpRequestExecution;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;

/** Runs a {@code ClientHttpRequestInterceptor}. Its signature wants the body as bytes, so the body is buffered. */
public record SpringInterceptor(Supplier<ClientHttpRequestInterceptor> delegate) implements Interceptor {

    @Override
    public RawResponse intercept(Request request, Chain chain) {
        RequestBody body = request.body();
        byte[] bytes = body == null ? new byte[0] : body.bytes();
        View view = new View(
                request.method(),
                request.uri(),
                HttpHeaders.copyOf(request.headers()),
                new HashMap<>(request.attributes()));
        if (body != null) {
            view.getHeaders().setContentLength(bytes.length);
        }
        Execution execution = new Execution(request, chain);
        try {
            return execution.toRaw(delegate.get().intercept(view, bytes, execution));
        } catch (IOException e) {
            throw execution.toFailure(e);
        }
    }

    /** The rest of the chain, which fails with the {@code IOException}s that an interceptor is written to catch. */
    private static final class Execution implements ClientHttpRequestExecution {

        private final Request request;
        private final Chain chain;
        private final Map<IOException, CurfewException> failures = new HashMap<>();
        private @Nullable RereadableResponse last;

        Execution(Request request, Chain chain) {
            this.request = request;
            this.chain = chain;
        }

        @Override
        public ClientHttpResponse execute(HttpRequest changed, byte[] bytes) throws IOException {
            RequestBody body = request.body() == null && bytes.length == 0 ? null : RequestBody.of(bytes);
            try {
                last = new RereadableResponse(chain.proceed(SpringMessages.toRequest(changed, body)));
                return last;
            } catch (NetworkException e) {
                throw checked(e);
            } catch (CallTimeoutException e) {
                if (e.limit() == Limit.CALL || e.limit() == Limit.DEADLINE) {
                    throw e; // or an interceptor that retries would go on past the deadline
                }
                throw checked(e);
            }
        }

        private IOException checked(CurfewException failure) {
            IOException checked = Translation.CHECKED.of(failure);
            failures.put(checked, failure);
            return checked;
        }

        CurfewException toFailure(IOException thrown) {
            return failures.computeIfAbsent(
                    thrown,
                    own -> new NetworkException(
                            new CallInfo(
                                    chain.clientName(),
                                    request.method(),
                                    request.uri().toString()),
                            "a ClientHttpRequestInterceptor failed. See the cause.",
                            own));
        }

        RawResponse toRaw(ClientHttpResponse response) throws IOException {
            if (response instanceof RereadableResponse ours) {
                return ours.rewound();
            }
            RawResponse answered = last == null ? null : last.rewound();
            return RawResponse.of(
                            response.getStatusCode().value(),
                            response.getHeaders(),
                            new FilterInputStream(response.getBody()) {
                                @Override
                                public void close() {
                                    response.close();
                                }
                            })
                    .withUri(requireNonNullElse(answered == null ? null : answered.uri(), request.uri()))
                    .withFromCache(answered != null && answered.fromCache());
        }
    }

    private record View(HttpMethod getMethod, URI getURI, HttpHeaders getHeaders, Map<String, Object> getAttributes)
            implements HttpRequest {
        @Override
        public String toString() {
            return getMethod + " " + Urls.mask(getURI);
        }
    }
}
