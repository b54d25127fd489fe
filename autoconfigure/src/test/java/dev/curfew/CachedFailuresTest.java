package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An answer that looks good to the cache, and that a step further out finds to be a failure. */
class CachedFailuresTest extends Rig {

    private static final String GOOD = "{\"code\":0,\"data\":" + BOOK + "}";

    private Server badThenGood(String bad) {
        return server(request -> request.json(request.number() == 1 ? bad : GOOD));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEnvelopesFailureIsNotServedAgain(boolean coalesce) {
        Server server = badThenGood("{\"code\":503}");
        Call call = client(server, "cache.ttl=1m", "envelope.enabled=true", "coalesce=" + coalesce)
                .get("/");
        failure(EnvelopeException.class, call);
        assertThat(call.fetch(Book.class)).isEqualTo(DUNE);
        assertThat(call.send(Book.class).fromCache()).isTrue();
    }

    @Test
    void aBodyThatDoesNotConvertIsNotServedAgain() {
        Call call = client(badThenGood("<html>Back soon</html>"), "cache.ttl=1m", "envelope.enabled=true")
                .get("/");
        assertThatExceptionOfType(InvalidResponseException.class).isThrownBy(() -> call.fetch(Book.class));
        assertThat(call.fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void aRetryAsksTheServer() {
        Server server = server(request ->
                request.reply(request.number() == 1 ? 404 : 200, BOOK, "Cache-Control: max-age=60", "Vary: Accept"));
        CurfewClient api =
                client(server, "cache.enabled=true", "retry.max-retries=1", "retry.statuses=404", "retry.backoff=1ms");
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void aRejectionIsHeardAgainAfterARefreshHasFailed() {
        AtomicInteger fetches = new AtomicInteger();
        bean("source", TokenSource.class, previous -> {
            if (fetches.incrementAndGet() == 2) {
                throw new IOException("the token endpoint is away");
            }
            return Token.of("t" + fetches);
        });
        Call call = client(
                        server(request ->
                                request.json(request.header("Authorization").endsWith("t1") ? "{\"code\":401}" : GOOD)),
                        "cache.ttl=1m",
                        "envelope.enabled=true",
                        "auth.token-source=source",
                        "auth.refresh.envelope-codes=401")
                .get("/");
        failure(TokenRefreshException.class, call);
        assertThat(call.fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void anotherIdentitysEntryStays() {
        Server server = server(request -> request.json(request.header("X-User").equals("a") ? GOOD : "{\"code\":403}"));
        CurfewClient api = client(server, "cache.ttl=1m", "envelope.enabled=true");
        Call allowed = api.get("/").header("X-User", "a");
        allowed.fetch(Book.class);
        failure(EnvelopeException.class, api.get("/").header("X-User", "b"));
        assertThat(allowed.send(Book.class).fromCache()).isTrue();
    }

    @Test
    void aStatusThatTheServerMadeCacheableStays() {
        Server server = server(request -> request.reply(404, "none", "Cache-Control: max-age=60"));
        Call call = client(server, "cache.enabled=true").get("/");
        failure(StatusException.class, call);
        failure(StatusException.class, call);
        assertThat(server.count()).isOne();
    }

    @Test
    void aCacheableErrorThatIsCutShortIsNotKept() {
        Server server = server(request -> {
            request.write("HTTP/1.1 404 Not Found\r\nCache-Control: max-age=60\r\nContent-Length: 9\r\n\r\nnone");
            request.socket().close();
        });
        Call call = client(server, "cache.enabled=true").get("/");
        failure(NetworkException.class, call);
        failure(NetworkException.class, call);
        assertThat(server.count()).isEqualTo(2);
    }
}
