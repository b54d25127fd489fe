package dev.curfew.auth;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.isInMethod;
import static dev.curfew.support.Waits.pause;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.curfew.Calls;
import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.Phase;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.Identity;
import dev.curfew.support.Server;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.ApplicationListener;
import org.springframework.context.annotation.Bean;

class TokenRefreshTest extends SourceRig {

    @Test
    void twoHundredCallersMakeOneRequestColdAndOneAfterARevocation() {
        Identity identity = new Identity();
        Server tokens = server(identity::token);
        CurfewClient api = client(
                server(identity::api),
                "auth.oauth2.token-url=" + tokens.url(),
                "auth.oauth2.client-id=shop",
                "auth.oauth2.client-secret=s");
        assertThat(inParallel(200, i -> api.get("/").fetch(String.class))).containsOnly("Bearer a1");
        identity.revoke();
        assertThat(inParallel(200, i -> api.post("/").body(DUNE).fetch(String.class)))
                .containsOnly("Bearer a2");
        assertThat(tokens.count()).isEqualTo(2);
    }

    @Test
    void aLate401ReusesTheNewToken() {
        CountDownLatch lateArrived = new CountDownLatch(1);
        CountDownLatch othersDone = new CountDownLatch(19);
        CurfewClient api = client(server(request -> {
            boolean good = request.header("Authorization").equals("Bearer t2");
            if (!good && request.target().equals("/0")) {
                lateArrived.countDown();
                awaitLatch(othersDone);
            }
            awaitLatch(lateArrived);
            request.reply(good ? 200 : 401, "");
        }));
        assertThat(inParallel(20, i -> {
                    int status = api.get("/" + i).send().status();
                    othersDone.countDown();
                    return status;
                }))
                .containsOnly(200);
        assertThat(fetches).as("the first token, and one refresh").hasValue(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theSourceMayCallThroughTheClientWhosePoolAndThreadsTheWaitersHad(boolean async) {
        CyclicBarrier five = new CyclicBarrier(5);
        asyncThreads(5);
        CurfewClient api = client(
                server(request -> {
                    if ("Bearer old".equals(request.header("Authorization"))) {
                        five.await();
                        request.endless(401, 50);
                    }
                    request.reply(200, request.target().equals("/token") ? "new" : request.header("Authorization"));
                }),
                "pool.max-connections=5");
        context.getBean(Tokens.class).set("api", Token.of("old"));
        source = previous -> Token.of(
                async
                        ? api.post("/token").fetchAsync(String.class).get()
                        : api.post("/token").fetch(String.class));
        assertThat(Calls.all(Stream.generate(() -> api.get("/").fetchAsync(String.class))
                                .limit(5)
                                .toList())
                        .join())
                .containsOnly("Bearer new");
        assertThat(fetches).hasValue(1);
    }

    static class NeedsTheClient {
        @Bean
        TokenSource login(CurfewClient api) {
            return previous -> Token.of(api.post("/login").fetch(String.class));
        }
    }

    @Test
    void aSourceBeanMayInjectTheClient() {
        register(NeedsTheClient.class);
        assertThat(client(
                                server(request ->
                                        request.reply(200, requireNonNullElse(request.header("Authorization"), "t"))),
                                "auth.token-source=login")
                        .get("/")
                        .fetch(String.class))
                .isEqualTo("Bearer t");
    }

    @Test
    void aFailedRefreshFailsEveryWaiterAndALaterCallTriesAgain() {
        Queue<Thread> callers = new ConcurrentLinkedQueue<>();
        IOException cause = new IOException("secret in a message");
        CurfewClient api = client(api());
        source = previous -> {
            eventually(() -> assertThat(callers).hasSize(20).allMatch(caller -> isInMethod(caller, "waitingGet")));
            assertThat(api.stats().leased()).isZero();
            throw cause;
        };
        assertThat(inParallel(20, i -> {
                    callers.add(Thread.currentThread());
                    return failure(TokenRefreshException.class, api.get("/"));
                }))
                .allSatisfy(failure -> assertThat(failure)
                        .hasCause(cause)
                        .hasMessageContaining("java.io.IOException")
                        .hasMessageNotContaining("secret"));
        assertThat(fetches).hasValue(1);
        eventually(() -> assertThat(events).containsExactly(failedWith(cause)));
        source = previous -> Token.of("t1");
        assertThat(api.get("/").send().status()).isEqualTo(200);
    }

    @Test
    void aWaiterThatGivesUpDoesNotEndTheRefresh() {
        CountDownLatch issue = new CountDownLatch(1);
        source = previous -> {
            awaitLatch(issue);
            return Token.of("t1");
        };
        CurfewClient api = client(api());
        assertThat(timeoutOf(api.get("/").timeout(ofMillis(300))).phase()).isEqualTo(Phase.TOKEN);
        CompletableFuture<String> patient = api.get("/").fetchAsync(String.class);
        issue.countDown();
        assertThat(patient.join()).isEqualTo("Bearer t1");
        assertThat(fetches).hasValue(1);
    }

    @Test
    void aTokenThatComesAfterTheTimeoutIsKept() {
        CountDownLatch issue = new CountDownLatch(1);
        source = previous -> {
            awaitLatch(issue);
            return Token.of("t1").withRefreshToken("only-copy");
        };
        CurfewClient api = client(api(), "auth.refresh.timeout=100ms");
        assertThat(failure(TokenRefreshException.class, api.get("/"))).hasMessageContaining("auth.refresh.timeout");
        issue.countDown();
        eventually(() -> assertThat(context.getBean(Tokens.class).current("api").map(Token::refreshToken))
                .contains("only-copy"));
        assertThat(api.get("/").send().status()).isEqualTo(200);
    }

    @Test
    void aTokenIsRefreshedAheadInTheBackgroundAndAFailureThereHarmsNoCall() {
        CountDownLatch issue = new CountDownLatch(1);
        source = previous -> {
            if (fetches.get() == 1) {
                throw new IOException("down");
            }
            awaitLatch(issue);
            return Token.of("t2").withExpiresIn(Duration.ofHours(1));
        };
        CurfewClient api = client(server(request -> request.reply(200, request.header("Authorization"))));
        api.get("/").header("Authorization", "warm-up").send();
        context.getBean(Tokens.class).set("api", Token.of("t1").withExpiresIn(ofSeconds(6)));
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer t1");
        assertThat(fetches).hasValue(0);
        Set<String> used = new HashSet<>();
        eventually(() -> {
            used.add(api.get("/").fetch(String.class));
            assertThat(fetches).hasValue(2);
        });
        assertThat(used).containsOnly("Bearer t1");
        issue.countDown();
        eventually(() -> assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer t2"));
    }

    @Test
    void anExpiredTokenIsNeverSentAndItsRefreshTokenIsHandedOn() {
        Server server = api();
        source = previous -> Token.of(previous.refreshToken());
        CurfewClient api = client(server);
        context.getBean(Tokens.class)
                .set("api", Token.of("old").withExpiresAt(Instant.EPOCH).withRefreshToken("t1"));
        api.get("/").send();
        assertThat(server.count()).isOne();
        assertThat(context.getBean(Tokens.class).current("api"))
                .contains(Token.of("t1").withRefreshToken("t1"));
    }

    @Test
    void anEndpointThatIsDownIsNotHammered() {
        source = previous -> {
            throw new IOException("down");
        };
        CurfewClient api = client(api());
        IntStream.range(0, 300).forEach(i -> failure(TokenRefreshException.class, api.get("/")));
        assertThat(fetches).hasValueBetween(2, 10);
        source = previous -> Token.of("t1");
        eventually(() -> assertThatCode(() -> api.get("/").send()).doesNotThrowAnyException());
    }

    @ParameterizedTest
    @CsvSource({"a, b", "b, a"})
    void theFirstClientInTheSettingsTimesASharedRefresh(String first, String second) {
        CountDownLatch testOver = new CountDownLatch(1);
        source = previous -> {
            awaitLatch(testOver);
            return Token.of("late");
        };
        CurfewClients clients = start(
                "curfew.defaults.base-url=" + api().url(),
                "curfew.clients." + first + ".auth.refresh.timeout=100ms",
                "curfew.clients." + second + ".auth.refresh.timeout=200ms");
        assertThat(failure(TokenRefreshException.class, clients.get(second).get("/")))
                .hasMessageContaining("auth.refresh.timeout of 100 ms");
        testOver.countDown();
    }

    @Test
    void aSourceThatHangsHoldsOnlyAFewThreads() {
        CountDownLatch mended = new CountDownLatch(1);
        source = previous -> {
            awaitLatch(mended);
            return Token.of("t1");
        };
        CurfewClient api = client(api(), "auth.refresh.timeout=20ms");
        eventually(() -> {
            failure(TokenRefreshException.class, api.get("/"));
            assertThat(fetches).hasValue(4);
        });
        pause(1000); // longer than the back-off
        failure(TokenRefreshException.class, api.get("/"));
        assertThat(fetches).hasValue(4);
        mended.countDown();
        eventually(() -> assertThatCode(() -> api.get("/").send()).doesNotThrowAnyException());
    }

    @Test
    void aRefreshThatTimedOutIsReportedOnceAndDoesNotReplaceALaterOnesToken() {
        CountDownLatch issue = new CountDownLatch(1);
        CompletableFuture<Thread> slow = new CompletableFuture<>();
        source = previous -> {
            slow.complete(Thread.currentThread());
            awaitLatch(issue);
            return Token.of("overtaken");
        };
        CurfewClient api = client(api(), "auth.refresh.timeout=1s");
        Throwable timeout = failure(TokenRefreshException.class, api.get("/")).getCause();
        Thread refresher = slow.join();
        source = previous -> Token.of("t1");
        api.get("/").send();
        issue.countDown();
        eventually(() -> assertThat(refresher.getStackTrace())
                .noneMatch(frame -> frame.getClassName().startsWith("dev.curfew.")));
        assertThat(context.getBean(Tokens.class).current("api")).contains(Token.of("t1"));

        // Events come in order, so this refresh's event marks the end of the earlier ones.
        source = previous -> Token.of("t2");
        valid = "Bearer t2";
        api.get("/").send();
        eventually(() -> assertThat(events).containsExactly(failedWith(timeout), refreshedTo("t1"), refreshedTo("t2")));
    }

    @Test
    void aSlowListenerHoldsUpNoCallAndIsNotOvertakenByALaterRefresh() {
        CountDownLatch listening = new CountDownLatch(1);
        CountDownLatch callsDone = new CountDownLatch(1);
        Queue<Object> heard = new ConcurrentLinkedQueue<>();
        IOException cause = new IOException("down");
        CurfewClient api = client(api());
        context.addApplicationListener(ApplicationListener.forPayload(event -> {
            if (event instanceof TokenRefreshFailedEvent) {
                listening.countDown();
                awaitLatch(callsDone);
            }
            heard.add(event);
        }));
        source = previous -> {
            throw cause;
        };
        failure(TokenRefreshException.class, api.get("/"));
        awaitLatch(listening);
        for (String token : List.of("t1", "t2", "t3")) {
            source = previous -> Token.of(token);
            valid = "Bearer " + token;
            assertThat(api.get("/").fetch(String.class)).isEqualTo(valid);
        }
        callsDone.countDown();
        eventually(() -> assertThat(heard)
                .containsExactly(failedWith(cause), refreshedTo("t1"), refreshedTo("t2"), refreshedTo("t3")));
    }

    @Test
    void aListenerThatFailsDoesNotSilenceLaterEvents() {
        CurfewClient api = client(api());
        context.addApplicationListener(ApplicationListener.forPayload(event -> {
            throw new NoClassDefFoundError("a broken listener");
        }));
        api.get("/").send();
        valid = "Bearer t2";
        api.get("/").send();
        eventually(() -> assertThat(events).containsExactly(refreshedTo("t1"), refreshedTo("t2")));
    }

    @Test
    void aLogoutIsNotUndoneByARefreshUnderWay() {
        CurfewClient api = client(api());
        Tokens tokens = context.getBean(Tokens.class);
        source = previous -> {
            tokens.clear("api");
            return Token.of("t1");
        };
        assertThat(failure(TokenRefreshException.class, api.get("/")))
                .hasRootCauseMessage("The token was cleared during the refresh");
        context.close(); // waits for the threads
        assertThat(tokens.current("api")).isEmpty();
    }
}
