package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

/** A failure in the body keeps the status, which says whether the server acted or is in trouble. */
class UnfinishedAnswersTest extends Rig {

    private Server stallingAfter(int status, String... headers) {
        return server(request -> {
            request.body();
            request.head(status, headers);
            request.chunk("{");
            request.hang();
        });
    }

    @Test
    void aPostThatTimesOutInTheBodyTellsThatItWasAccepted() {
        Call post = client(stallingAfter(201), "call-timeout=1s").post("/").body(DUNE);
        CallTimeoutException timeout = catchThrowableOfType(CallTimeoutException.class, () -> post.fetch(Book.class));
        assertThat(timeout.status()).hasValue(201);
        assertThat(timeout).hasMessageContaining("The status was 201.");
    }

    @ParameterizedTest
    @ValueSource(strings = {"coalesce=true", "cache.max-size=1MB", "attempt-timeout=900ms", "socket-timeout=900ms"})
    void aRefusalWhoseBodyStallsIsNotHidden(String feature) {
        CurfewClient api = client(stallingAfter(404, "Cache-Control: max-age=60"), "call-timeout=1500ms", feature);
        assertThat(timeoutOf(api.get("/")).status()).hasValue(404);
        assertAllGivenBack(api);
    }

    private CallTimeoutException timeoutOfAHedgeThatStallsAfter(int status) {
        Server server = server(request -> {
            if (request.number() > 1) {
                request.head(status);
            }
            request.hang();
        });
        return timeoutOf(
                client(server, "call-timeout=1500ms", "hedge-after=100ms").get("/"));
    }

    @Test
    void aHedgeThatWinsGivesItsStatus() {
        assertThat(timeoutOfAHedgeThatStallsAfter(404).status()).hasValue(404);
    }

    @Test
    void aHedgeThatHasYetToDeliverTheBodyLeavesTheFirstAttemptsPhase() {
        CallTimeoutException timeout = timeoutOfAHedgeThatStallsAfter(200);
        assertThat(timeout.phase()).isEqualTo(Phase.WAITING);
        assertThat(timeout.status()).isEmpty();
    }

    @Test
    void aStreamTellsItToo() throws IOException {
        try (InputStream body =
                client(stallingAfter(206), "call-timeout=1s").get("/").stream().body()) {
            assertThat(catchThrowableOfType(CallTimeoutException.class, body::readAllBytes)
                            .status())
                    .hasValue(206);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {302, 503})
    void anEarlierAnswerIsNotTheStatusOfAWait(int earlier) {
        Server server = server(request -> {
            if (request.number() == 1) {
                request.reply(earlier, "", "Location: /next");
            } else {
                request.hang();
            }
        });
        CallTimeoutException timeout = timeoutOf(
                client(server, "call-timeout=1500ms", "retry.max-retries=1").get("/"));
        assertThat(timeout.phase()).isEqualTo(Phase.WAITING);
        assertThat(timeout.status()).isEmpty();
        assertThat(timeout).hasMessageNotContaining("status");
    }

    @Test
    void aBodyThatIsCutShortNamesItsOwnStatus() {
        CurfewClient api = client(server(request -> {
            if (request.target().equals("/other")) {
                request.reply(200, "ok");
            } else {
                request.head(202);
                request.socket().close();
            }
        }));
        api.intercept((request, chain) -> {
            RawResponse first = chain.proceed(request);
            chain.proceed(request.withUri(request.uri().resolve("/other"))).close();
            return first;
        });
        assertThat(failure(NetworkException.class, api.get("/")))
                .hasMessageContainingAll("cut short", "The status was 202.");
    }

    @Test
    void aCustomTransportsBodyNamesItsStatus() {
        bean(
                "broken",
                Transport.class,
                (request, ended) -> RawResponse.of(203, new HttpHeaders(), new InputStream() {
                    @Override
                    public int read() throws IOException {
                        throw new IOException("gone");
                    }

                    @Override
                    public int read(byte[] buffer, int offset, int length) throws IOException {
                        return read();
                    }
                }));
        CurfewClient api = client("http://unused.test");
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContaining("The status was 203.");

        api.intercept((request, chain) -> {
            RawResponse response = chain.proceed(request);
            return response.withBody(response.bodyAsBytes());
        });
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContaining("The status was 203.");
    }

    @Test
    void aTimeoutThatIsMadeWithoutAStatusHasNone() {
        CallInfo call = new CallInfo("api", HttpMethod.GET, "http://unused.test");
        assertThat(new CallTimeoutException(call, Limit.CALL, Duration.ofSeconds(1), Phase.READING, Map.of()).status())
                .isEmpty();
    }
}
