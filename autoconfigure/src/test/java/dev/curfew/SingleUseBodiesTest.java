package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.http.StreamingHttpOutputMessage;

/** A body that is not repeatable is empty when it is written again, which a server must never take for the body. */
class SingleUseBodiesTest extends Rig {

    enum Kind {
        STREAM,
        CALLBACK,
        OWN_TYPE,
        PART;

        Call post(CurfewClient client) {
            InputStream in = new BufferedInputStream(new ByteArrayInputStream(BOOK.getBytes(UTF_8)));
            Call call = client.post("/");
            return switch (this) {
                case STREAM -> call.body(in);
                case CALLBACK -> call.body((StreamingHttpOutputMessage.Body) in::transferTo);
                case OWN_TYPE -> call.body(new Draining(in));
                case PART -> call.multipart(Map.of("file", new Draining(in)));
            };
        }
    }

    private record Draining(InputStream in) implements RequestBody {

        @Override
        public long contentLength() {
            return -1;
        }

        @Override
        public boolean repeatable() {
            return false;
        }

        @Override
        public void writeTo(OutputStream out) throws IOException {
            in.transferTo(out);
        }
    }

    private static void assertRefused(Call call) {
        assertThatIllegalStateException().isThrownBy(call::send).withMessageContaining("has already been read");
    }

    private CurfewClient failingOnceBeforeSending(Server server) {
        AtomicBoolean known = new AtomicBoolean();
        bean("resolver", HostResolver.class, host -> known.getAndSet(true) ? List.of(LOOPBACK) : List.of());
        return client("http://api.test:" + server.port(), "retry.max-retries=1", "retry.backoff=1ms");
    }

    @ParameterizedTest
    @EnumSource
    void oneThatAnInterceptorHasReadIsNotSentEmpty(Kind kind) {
        Server server = okServer();
        CurfewClient api = client(server);
        api.intercept((request, chain) -> chain.proceed(
                request.withHeader("X-Size", Integer.toString(request.body().bytes().length))));
        assertRefused(kind.post(api));
        assertThat(server.requests()).noneMatch(Conversation::isWhole);
    }

    @ParameterizedTest
    @EnumSource
    void anInterceptorThatProceedsAgainDoesNotSendItEmpty(Kind kind) {
        Server server = okServer();
        CurfewClient api = client(server);
        api.intercept((request, chain) -> {
            chain.proceed(request);
            return chain.proceed(request);
        });
        assertRefused(kind.post(api));
        assertThat(server.requests())
                .filteredOn(Conversation::isWhole)
                .singleElement()
                .matches(request -> request.text().contains(BOOK));
    }

    @ParameterizedTest
    @EnumSource
    void oneThatNobodyHasReadIsRetried(Kind kind) {
        Server server = okServer();
        assertThat(kind.post(failingOnceBeforeSending(server)).send().attempts())
                .isEqualTo(2);
        assertThat(server.last().text()).contains(BOOK);
    }

    @ParameterizedTest
    @EnumSource
    void oneThatASignerHasReadIsNotRetried(Kind kind) {
        Server server = okServer();
        CurfewClient api = failingOnceBeforeSending(server);
        // The body may also be one that an interceptor further out has made.
        api.intercept((request, chain) -> chain.proceed(
                kind == Kind.OWN_TYPE
                        ? request.withBody(new Draining(
                                new ByteArrayInputStream(request.body().bytes())))
                        : request));
        api.intercept(Interceptor.perAttempt((request, chain) ->
                chain.proceed(request.withBody(RequestBody.of(request.body().bytes())))));
        assertThat(failure(NetworkException.class, kind.post(api))).hasCauseInstanceOf(UnknownHostException.class);
        assertThat(server.count()).isZero();
    }
}
