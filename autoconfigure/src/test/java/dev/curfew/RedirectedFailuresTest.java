package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.awaitLatch;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpMethod;

/** A failure after a redirect is not that of the URL which the caller named. */
class RedirectedFailuresTest extends Rig {

    /** Sends {@code /to/x} on to {@code /x}. */
    private static void serve(Conversation request) throws IOException {
        if (request.target().startsWith("/to/")) {
            request.reply(301, "", "Location: " + request.target().substring("/to".length()));
            return;
        }
        switch (request.target()) {
            case "/silent" -> request.hang();
            case "/reset" -> request.reset();
            case "/large" -> request.reply(200, new byte[2000]);
            case "/login" -> request.reply(200, "<html>", "Content-Type: text/html");
            default -> request.reply(405, "");
        }
    }

    @Test
    void aPostThatBecameAGetSaysSo() {
        Server server = server(RedirectedFailuresTest::serve);
        StatusException failure =
                failure(StatusException.class, client(server).post("/to/orders").body(DUNE));
        assertThat(failure)
                .hasMessageStartingWith(
                        "[api] POST %s/to/orders, redirected to GET %s/orders: answered 405",
                        server.url(), server.url());
        assertThat(failure.call().redirectedTo())
                .isEqualTo(new CallInfo("api", HttpMethod.GET, server.url() + "/orders"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"coalesce=false", "coalesce=true", "hedge-after=1m", "attempt-timeout=1m"})
    void everyKindOfFailureNamesTheRedirect(String feature) {
        Server server = server(RedirectedFailuresTest::serve);
        CurfewClient api = client(server, feature, "max-response-size=1KB");
        for (String path : List.of("/refused", "/reset", "/large", "/login")) {
            assertThatExceptionOfType(CurfewException.class)
                    .isThrownBy(() -> api.get("/to" + path).fetch(Book.class))
                    .withMessageContaining(", redirected to GET " + server.url() + path + ": ");
        }
        assertThat(timeoutOf(api.get("/to/silent").timeout(Duration.ofSeconds(1))))
                .hasMessageContaining(", redirected to GET " + server.url() + "/silent: call-timeout");
        assertThat(failure(StatusException.class, api.get("/refused")).call().redirectedTo())
                .isNull();
    }

    @Test
    void theAdviceDoesNotBlameTheBaseUrl() throws IOException {
        bean("resolver", HostResolver.class, host -> {
            if (!host.equals("127.0.0.1")) {
                throw new UnknownHostException(host);
            }
            return List.of(LOOPBACK);
        });
        for (String target : List.of(refusingUrl(), "http://inner.test")) {
            Server server = server(request -> request.reply(302, "", "Location: " + target + "/"));
            assertThat(failure(NetworkException.class, client(server).get("/")))
                    .hasMessageContaining("redirected to GET " + target)
                    .hasMessageContaining("the redirect's URL")
                    .hasMessageNotContaining("base-url");
        }
    }

    @Test
    void theRedirectsSecretsAreMasked() {
        Server server = server(request -> request.reply(
                request.number() == 1 ? 302 : 403, "", "Location: /a;JSESSIONID=secret;v=1/b?signature=secret#secret"));
        StatusException failure = failure(StatusException.class, client(server).get("/"));
        assertThat(failure).hasMessageContaining("/a;JSESSIONID=***;v=1/b?signature=***: ");
        assertThat(stackTrace(failure)).doesNotContain("secret");
    }

    @Test
    void eachAttemptTellsOfItsOwn() {
        Server server = server(request -> request.reply(request.number() == 1 ? 302 : 503, "", "Location: /busy"));
        StatusException last = failure(
                StatusException.class, client(server, "retry.max-retries=1").get("/"));
        assertThat(last).hasMessageNotContaining("redirected");
        assertThat(last.getSuppressed()).singleElement().asString().contains("redirected to GET", "/busy");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theHedgeThatWinsTellsOfItsOwn(boolean redirected) {
        CountDownLatch stuck = new CountDownLatch(1);
        Server server = server(request -> {
            switch (request.target()) {
                case "/first" -> request.reply(302, "", "Location: /stuck");
                case "/stuck" -> {
                    stuck.countDown();
                    request.hang();
                }
                default -> serve(request);
            }
        });
        CurfewClient api = client(server, "hedge-after=100ms");
        Thread caller = Thread.currentThread();
        api.intercept(Interceptor.perAttempt((request, chain) -> {
            if (Thread.currentThread().equals(caller)) {
                return chain.proceed(request);
            }
            awaitLatch(stuck);
            return chain.proceed(request.withUri(request.uri().resolve(redirected ? "/to/second" : "/second")));
        }));
        assertThat(failure(StatusException.class, api.get("/first")).call().redirectedTo())
                .isEqualTo(redirected ? new CallInfo("api", HttpMethod.GET, server.url() + "/second") : null);
    }
}
