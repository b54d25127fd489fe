package dev.curfew.auth;

import static dev.curfew.support.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.BodyTransformer;
import dev.curfew.Call;
import dev.curfew.CurfewClient;
import dev.curfew.RawResponse;
import dev.curfew.StatusException;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.Server;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpHeaders;

class TokenRejectionTest extends SourceRig {

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aServerThatRejectsEveryTokenCausesNoLoopAndNoRefreshForEachCall(boolean oneShot) {
        valid = "nothing";
        Server server = api();
        CurfewClient api = client(server);
        for (int i = 0; i < 100; i++) {
            assertThat(failure(
                                    StatusException.class,
                                    api.post("/" + i).body(oneShot ? InputStream.nullInputStream() : DUNE))
                            .status())
                    .isEqualTo(401);
        }
        assertThat(fetches).hasValueBetween(2, 8);
        assertThat(server.count()).isLessThan(110);
    }

    @Test
    void oneRouteThatAlwaysRefusesDoesNotDelayMendingARevocation() {
        CurfewClient api = client(server(request -> request.reply(
                request.target().equals("/never")
                                || request.header("Authorization").equals(valid)
                        ? 401
                        : 200,
                "")));
        valid = "";
        for (int i = 0; i < 30; i++) {
            failure(StatusException.class, api.get("/never"));
            api.get("/").send();
        }
        assertThat(fetches).hasValueLessThan(8);
        valid = "Bearer t" + fetches.get();
        assertThat(api.get("/").send().attempts()).isEqualTo(2);
    }

    @Test
    void aStreamIsNotReplayedButTheNextCallHasANewToken() {
        valid = "Bearer t2";
        Server server = api();
        CurfewClient api = client(server);
        assertThat(failure(StatusException.class, api.post("/").body(new ByteArrayInputStream(new byte[3])))
                        .status())
                .isEqualTo(401);
        api.get("/").send();
        assertThat(server.requests())
                .extracting(request -> request.header("Authorization"))
                .containsExactly("Bearer t1", "Bearer t2");
    }

    @Test
    void aPostThatWasTakenIsNotReplayedForA401AtItsResult() {
        Server server =
                server(request -> request.reply(request.method().equals("POST") ? 303 : 401, "", "Location: /result"));
        failure(StatusException.class, client(server).post("/order"));
        assertThat(server.targets()).containsExactly("/order", "/result");
    }

    @Test
    void a401FromAnotherOriginIsNotAboutTheToken() {
        Server away = server(request -> request.reply(401, ""));
        failure(
                StatusException.class,
                client(server(request -> request.reply(302, "", "Location: " + away.url())))
                        .get("/"));
        assertThat(fetches).hasValue(1);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"auth.refresh.statuses=403", "auth.refresh.predicate=expired", "auth.refresh.envelope-codes=4010"
            })
    void whatTriggersARefreshIsConfigurable(String setting) {
        bean("expired", Predicate.class, (Predicate<RawResponse>)
                response -> response.bodyAsString().contains("4010"));
        CurfewClient api = client(
                server(request -> {
                    boolean good = "t2".equals(request.header("X-Token"));
                    request.reply(
                            good || setting.contains("envelope") ? 200 : 403,
                            good ? "{\"code\":0,\"data\":" + BOOK + "}" : "{\"code\":4010}");
                }),
                setting,
                "auth.header=X-Token",
                "auth.prefix=",
                "envelope.enabled=true");
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void whileRefreshesFailOneRoutesRejectionDoesNotStopTheOthers() {
        source = previous -> {
            throw new IOException("down");
        };
        CurfewClient api =
                client(server(request -> request.reply(request.target().equals("/never") ? 401 : 200, "")));
        context.getBean(Tokens.class).set("api", Token.of("good"));
        for (int i = 0; i < 10; i++) { // into the back-off
            failure(TokenRefreshException.class, api.get("/never"));
            assertThat(api.get("/").send().status()).isEqualTo(200);
        }
    }

    @Test
    void aRouteThatWorksAgainHasItsNextRevocationMendedAtOnce() {
        valid = "nothing";
        CurfewClient api = client(api());
        failure(StatusException.class, api.get("/"));
        valid = "Bearer t2";
        api.get("/").send();
        valid = "Bearer t3";
        assertThat(api.get("/").fetch(String.class)).isEqualTo(valid);
    }

    @Test
    void thePauseAfterARejectedRefreshEndsAndTheNextIsTwiceAsLong() {
        valid = "nothing";
        List<Long> fetchedAt = new CopyOnWriteArrayList<>();
        source = previous -> {
            fetchedAt.add(System.nanoTime());
            return Token.of("t" + fetches);
        };
        CurfewClient api = client(api());
        eventually(() -> {
            failure(StatusException.class, api.get("/"));
            assertThat(fetches).hasValue(4);
        });
        assertThat(Duration.ofNanos(fetchedAt.get(2) - fetchedAt.get(1))).isGreaterThanOrEqualTo(Duration.ofSeconds(1));
        assertThat(Duration.ofNanos(fetchedAt.get(3) - fetchedAt.get(2))).isGreaterThanOrEqualTo(Duration.ofSeconds(2));
    }

    @Test
    void theRejectionOfAStreamKeepsItsBody() {
        String reason = "x".repeat(20_000); // more than arrives with the head
        Call upload =
                client(server(request -> request.reply(401, reason))).post("/").body(InputStream.nullInputStream());
        assertThat(failure(StatusException.class, upload).bodyAsString()).isEqualTo(reason);
    }

    @Test
    void anEnvelopesRejectionIsSeenByACallThatWantsNoBody() {
        CurfewClient api = client(
                server(request -> request.json(request.number() == 1 ? "{\"code\":4010}" : "{}")),
                "auth.refresh.envelope-codes=4010");
        assertThat(api.post("/").send().attempts()).isEqualTo(2);
    }

    @ParameterizedTest
    @CsvSource({"envelope-codes=4010, 1", "predicate=expired, 2"})
    void aRejectionIsLookedForBeforeAnyTransformer(String setting, int attempts) {
        bean("expired", Predicate.class, (Predicate<RawResponse>)
                response -> response.bodyAsString().contains("4010"));
        bean("unpadding", BodyTransformer.class, new BodyTransformer() {
            @Override
            public byte[] beforeBind(byte[] body, HttpHeaders headers) {
                return Arrays.copyOfRange(body, 1, body.length);
            }
        });
        CurfewClient api = client(
                server(request -> request.json(request.number() == 1 ? "#{\"code\":4010}" : "#{}")),
                "auth.refresh." + setting);
        assertThat(api.get("/").send(Object.class).attempts()).isEqualTo(attempts);
    }
}
