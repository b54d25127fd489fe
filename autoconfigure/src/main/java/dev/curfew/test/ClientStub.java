package dev.curfew.test;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.CancelSignal;
import dev.curfew.RawResponse;
import dev.curfew.Registration;
import dev.curfew.Request;
import dev.curfew.internal.http.Durations;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.mock.http.client.MockClientHttpRequest;
import org.springframework.mock.http.client.MockClientHttpResponse;
import org.springframework.test.web.client.ExpectedCount;
import org.springframework.test.web.client.RequestExpectationManager;
import org.springframework.test.web.client.RequestMatcher;
import org.springframework.test.web.client.ResponseActions;
import org.springframework.test.web.client.ResponseCreator;
import org.springframework.test.web.client.UnorderedRequestExpectationManager;

/**
 * What one stubbed client expects and answers, in Spring's {@code MockRestRequestMatchers} and
 * {@code MockRestResponseCreators}. Requests may come in any order; one that nothing expects fails with an
 * {@link AssertionError}.
 */
public final class ClientStub {

    private RequestExpectationManager expectations = new UnorderedRequestExpectationManager(); // guarded by this

    private volatile @Nullable AssertionError unexpected;

    ClientStub() {}

    /** Expects one such request. */
    public ResponseActions expect(RequestMatcher matcher) {
        return expect(ExpectedCount.once(), matcher);
    }

    /** Expects a number of such requests. */
    public synchronized ResponseActions expect(ExpectedCount count, RequestMatcher matcher) {
        return expectations.expectRequest(count, matcher);
    }

    /** Fails with an {@link AssertionError} if an expected request has not come, or an unexpected one has. */
    public synchronized void verify() {
        // Spring's manager overlooks unexpected requests when it expects none.
        if (unexpected != null) {
            throw new AssertionError("A request was not expected", unexpected);
        }
        expectations.verify();
    }

    /** Forgets the expectations and requests, so that new ones can be set. */
    public synchronized void reset() {
        expectations = new UnorderedRequestExpectationManager();
        unexpected = null;
    }

    RawResponse exchange(Request request, CancelSignal ended) throws IOException {
        MockClientHttpRequest seen = new MockClientHttpRequest(request.method(), request.uri());
        request.forEachHeader(seen.getHeaders()::add);
        seen.getAttributes().putAll(request.attributes());
        if (request.body() != null) {
            request.body().writeTo(seen.getBody());
        }
        ClientHttpResponse response;
        try {
            response = current().validateRequest(seen);
        } catch (AssertionError e) {
            unexpected = e;
            throw e;
        }
        while (response instanceof Delayed delayed) {
            response = delayed.await(ended);
        }
        return RawResponse.of(response.getStatusCode().value(), response.getHeaders(), response.getBody());
    }

    private synchronized RequestExpectationManager current() {
        return expectations;
    }

    /** Stands for an answer that is not due yet. The wait is left to the transport, which knows when the call ends. */
    static final class Delayed extends MockClientHttpResponse {

        private final Duration delay;
        private final ResponseCreator response;
        private final @Nullable ClientHttpRequest request;

        Delayed(Duration delay, ResponseCreator response, @Nullable ClientHttpRequest request) {
            this.delay = delay;
            this.response = response;
            this.request = request;
        }

        ClientHttpResponse await(CancelSignal ended) throws IOException {
            CountDownLatch over = new CountDownLatch(1);
            try (Registration listening = ended.onCancel(reason -> over.countDown())) {
                if (!over.await(Durations.nanos(delay), NANOSECONDS)) {
                    return response.createResponse(request);
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
            throw new InterruptedIOException("the call ended during the stub's delay");
        }
    }
}
