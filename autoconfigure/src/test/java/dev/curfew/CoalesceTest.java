package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.isInMethod;
import static dev.curfew.support.Waits.onThread;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.Tokens;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.Waits;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpMethod;

class CoalesceTest extends Rig {

    private final CountDownLatch answer = new CountDownLatch(1);

    private Server held() {
        return server(request -> {
            awaitLatch(answer);
            request.reply(200, request.header("Authorization") + " " + request.header("X-User"));
        });
    }

    /** Starts a call, and returns when it waits for a shared exchange. */
    private <T> CompletableFuture<T> joined(Callable<T> call) {
        CompletableFuture<Thread> caller = new CompletableFuture<>();
        CompletableFuture<T> result = onThread(() -> {
            caller.complete(Thread.currentThread());
            return call.call();
        });
        awaitJoined(caller.join());
        return result;
    }

    private static void awaitJoined(Thread caller) {
        eventually(() -> assertThat(isInMethod(caller, "waitingGet")).isTrue());
    }

    @Test
    void identicalGetsShareOneExchangeAndEachGetsItsOwnBody() {
        Server server = held();
        CurfewClient api = client(server, "coalesce=true", "deadline-header=X-Left");
        List<CompletableFuture<byte[]>> calls = IntStream.range(0, 10)
                .mapToObj(i -> joined(() -> api.get("/")
                        .header("traceparent", "" + i)
                        .header("X-Request-Id", "" + i)
                        .header("baggage", "tenant=acme,sentry-trace_id=" + i)
                        .fetch(byte[].class)))
                .toList();
        answer.countDown();
        calls.get(0).join()[0] = 0;
        assertThat(calls.subList(1, 10))
                .allSatisfy(call -> assertThat(call.join()).asString(UTF_8).isEqualTo("null null"));
        assertThat(server.count()).isOne();
        api.get("/").fetch(String.class);
        assertThat(server.count()).isEqualTo(2);
    }

    @Test
    void callsWithOtherCredentialsOrHeadersNeverShare() {
        bean("source", TokenSource.class, previous -> Token.of("fetched"));
        CurfewClient api = client(held(), "coalesce=true", "auth.token-source=source");
        Tokens tokens = context.getBean(Tokens.class);
        tokens.set("api", Token.of("first"));
        List<CompletableFuture<String>> calls = new ArrayList<>();
        Stream.of(
                        api.get("/"),
                        api.get("/").skipAuth(),
                        api.get("/").header("Authorization", "own"),
                        api.get("/").header("X-User", "u"))
                .forEach(call -> calls.add(joined(() -> call.fetch(String.class))));
        eventually(() -> assertThat(api.stats().leased()).isEqualTo(4));
        tokens.set("api", Token.of("second"));
        calls.add(joined(() -> api.get("/").fetch(String.class)));
        answer.countDown();
        assertThat(Calls.all(calls).join())
                .containsExactly("Bearer first null", "null null", "own null", "Bearer first u", "Bearer second null");
    }

    @Test
    void anIdentityThatAnAttemptInterceptorAddsCountsToo() {
        ThreadLocal<String> user = new ThreadLocal<>();
        Server server = held();
        CurfewClient api = client(server, "coalesce=true");
        api.intercept(
                Interceptor.perAttempt((request, chain) -> chain.proceed(request.withHeader("X-User", user.get()))));
        List<CompletableFuture<String>> calls = Stream.of("a", "b", "a")
                .map(name -> joined(() -> {
                    user.set(name);
                    return api.get("/").fetch(String.class);
                }))
                .toList();
        answer.countDown();
        assertThat(Calls.all(calls).join()).containsExactly("null a", "null b", "null a");
        assertThat(server.count()).isEqualTo(2);
    }

    @Test
    void eachCallerKeepsItsOwnDeadlineAndCancellation() {
        Server server = held();
        CurfewClient api = client(server, "coalesce=true");
        CancelSignal signal = new CancelSignal();
        CompletableFuture<String> first =
                joined(() -> api.get("/").cancelOn(signal).fetch(String.class));
        CompletableFuture<String> patient = joined(() -> api.get("/").fetch(String.class));
        timeoutOf(api.get("/").timeout(ofMillis(100)));
        signal.cancel("left");
        assertThat(failureOf(first)).isInstanceOf(CallCancelledException.class);
        answer.countDown();
        assertThat(patient.join()).isEqualTo("null null");
        assertThat(server.count()).isOne();
    }

    @Test
    void theExchangeEndsWhenTheLastCallerLeaves() {
        Server server = server(Conversation::hang);
        CurfewClient api = client(server, "coalesce=true", "call-timeout=500ms");
        inParallel(3, i -> timeoutOf(api.get("/")));
        eventually(() -> assertThat(server.openConnections()).isZero());
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @CsvSource({"PUT, false, 3", "POST, true, 3", "HEAD, false, 1"})
    void aReadAfterAWriteNeverGetsAnAnswerFromBeforeIt(HttpMethod method, boolean lost, String expected) {
        Server server = server(request -> {
            if (request.method().equals("GET")) {
                awaitLatch(answer);
            } else if (lost) {
                request.reset();
            }
            request.reply(200, "" + request.number());
        });
        CurfewClient api = client(server, "coalesce=true");
        CompletableFuture<String> before = joined(() -> api.get("/books").fetch(String.class));
        eventually(() -> assertThat(server.count()).isOne());
        assertThat(catchThrowable(api.request(method, "/books/7")::send) != null)
                .isEqualTo(lost);
        List<CompletableFuture<String>> after = Stream.generate(
                        () -> joined(() -> api.get("/books").fetch(String.class)))
                .limit(2)
                .toList();
        answer.countDown();
        assertThat(before.join()).isEqualTo("1");
        assertThat(Calls.all(after).join()).containsOnly(expected);
    }

    @ParameterizedTest
    @CsvSource({"head", "body", "send", "stream", "progress"})
    void onlyPlainGetsThatBindABodyShare(String kind) {
        Server server = held();
        CurfewClient api = client(server, "coalesce=true");
        Callable<?> call = switch (kind) {
            case "head" -> () -> api.request(HttpMethod.HEAD, "/").fetch(String.class);
            case "body" -> () -> api.get("/").body("query").fetch(String.class);
            case "send" -> () -> api.get("/").send();
            case "stream" -> () -> api.get("/").stream().body().readAllBytes();
            default -> () -> api.get("/").onDownloadProgress(progress -> {}).fetch(String.class);
        };
        List<CompletableFuture<?>> calls = List.of(onThread(call), onThread(call));
        eventually(() -> assertThat(server.count()).isEqualTo(2));
        answer.countDown();
        calls.forEach(CompletableFuture::join);
    }

    @Test
    void everyCallerGetsTheFailureAndThoseBeforeIt() {
        Server server = server(request -> {
            awaitLatch(answer);
            if (request.number() == 1) {
                request.reply(503, "busy", "Connection: close");
            } else {
                request.reset();
            }
        });
        CurfewClient api = client(server, "coalesce=true", "retry.max-retries=1", "retry.backoff=1ms");
        List<CompletableFuture<String>> calls = Stream.generate(
                        () -> joined(() -> api.get("/").fetch(String.class)))
                .limit(3)
                .toList();
        answer.countDown();
        assertThat(calls).allSatisfy(call -> {
            assertThat(failureOf(call)).isInstanceOf(NetworkException.class);
            assertThat(failureOf(call).getSuppressed()).singleElement().isInstanceOf(StatusException.class);
        });
        assertThat(server.count()).isEqualTo(2);
    }

    @Test
    void callersThatRetryApartListASharedEarlierFailureOnce() {
        CountDownLatch again = new CountDownLatch(1);
        Server server = server(request -> {
            awaitLatch(request.number() == 1 ? answer : again);
            request.reset();
        });
        CurfewClient api = client(server, "coalesce=true", "retry.max-retries=1", "retry.backoff=1ms");
        List<Thread> attempts = new CopyOnWriteArrayList<>();
        api.intercept(Interceptor.perAttempt((request, chain) -> {
            attempts.add(Thread.currentThread());
            return chain.proceed(request);
        }));
        List<CompletableFuture<String>> calls = Stream.generate(
                        () -> joined(() -> api.get("/").fetch(String.class)))
                .limit(3)
                .toList();
        answer.countDown();
        eventually(() -> assertThat(attempts).hasSize(6));
        attempts.forEach(CoalesceTest::awaitJoined);
        again.countDown();
        assertThat(calls.stream().map(Waits::failureOf).toList())
                .allSatisfy(failure ->
                        assertThat(failure.getSuppressed()).singleElement().isInstanceOf(NetworkException.class));
        assertThat(server.count()).isEqualTo(2);
    }

    @ParameterizedTest
    @CsvSource({"GET, 3", "PUT, 1"})
    void aSharedExchangeThatWasSentIsRetriedOnlyIfItsMethodMayBe(String methods, int requests) {
        Server server = server(Conversation::reset);
        CurfewClient api =
                client(server, "coalesce=true", "retry.max-retries=2", "retry.backoff=1ms", "retry.methods=" + methods);
        api.intercept(Interceptor.perAttempt((request, chain) -> chain.proceed(request)));
        assertThat(catchThrowable(() -> api.get("/").fetch(String.class))).isInstanceOf(NetworkException.class);
        assertThat(server.count()).isEqualTo(requests);
    }

    @Test
    void aSharedFailureWithAnEndlessBodyIsStillAStatus() {
        CurfewClient api = client(server(request -> request.endless(500, 0)), "coalesce=true");
        assertThat(failure(StatusException.class, api.get("/")).status()).isEqualTo(500);
        assertAllGivenBack(api);
    }

    @Test
    void aGetDoesNotJoinOneFromBeforeACookieChanged() {
        Server server = server(request -> {
            if (request.target().equals("/me")) {
                awaitLatch(answer);
                request.reply(200, request.header("Cookie"));
            } else {
                request.reply(200, "", "Set-Cookie: user=" + request.target().substring(1));
            }
        });
        CurfewClient api = client(server, "coalesce=true", "cookies.enabled=true");
        List<CompletableFuture<String>> calls = new ArrayList<>();
        for (String user : List.of("a", "b")) {
            api.get("/" + user).send();
            calls.add(joined(() -> api.get("/me").fetch(String.class)));
            eventually(() -> assertThat(server.count()).isEqualTo(2 * calls.size()));
        }
        answer.countDown();
        assertThat(Calls.all(calls).join()).containsExactly("user=a", "user=b");
    }

    @ParameterizedTest
    @CsvSource({"user, 4 null", "unknown, 2 user=a"})
    void deletingACookieIsAChangeOnlyIfTheJarHadIt(String deleted, String expected) {
        Server server = server(request -> {
            switch (request.target()) {
                case "/login" -> request.reply(200, "", "Set-Cookie: user=a");
                case "/delete" -> request.reply(200, "", "Set-Cookie: " + deleted + "=; Max-Age=0");
                default -> {
                    awaitLatch(answer);
                    request.reply(200, request.number() + " " + request.header("Cookie"));
                }
            }
        });
        CurfewClient api = client(server, "coalesce=true", "cookies.enabled=true");
        api.get("/login").send();
        CompletableFuture<String> before = joined(() -> api.get("/me").fetch(String.class));
        eventually(() -> assertThat(server.count()).isEqualTo(2));
        api.get("/delete").send();
        CompletableFuture<String> after = joined(() -> api.get("/me").fetch(String.class));
        answer.countDown();
        assertThat(before.join()).isEqualTo("2 user=a");
        assertThat(after.join()).isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void noCallJoinsAnExchangeThatAnotherHasGivenUpOn(boolean cancelled) {
        Server server = server(request -> {
            if (request.number() == 1) {
                request.hang();
            }
            request.json(BOOK);
        });
        CurfewClient api = client(server, "coalesce=true");
        CompletableFuture<Book> patient = joined(() -> api.get("/").fetch(Book.class));
        eventually(() -> assertThat(server.count()).isOne());
        if (cancelled) {
            CancelSignal signal = new CancelSignal();
            CompletableFuture<Book> leaving =
                    joined(() -> api.get("/").cancelOn(signal).fetch(Book.class));
            signal.cancel("too slow");
            assertThat(failureOf(leaving)).isInstanceOf(CallCancelledException.class);
        } else {
            timeoutOf(api.get("/").timeout(ofMillis(300)));
        }
        assertThat(api.get("/").timeout(ofSeconds(5)).fetch(Book.class)).isEqualTo(DUNE);
        assertThat(patient).isNotDone();
    }

    @Test
    void aStatusComesWithTheFailuresBeforeIt() {
        CurfewClient api = client(
                server(request -> request.reply(request.number() == 1 ? 502 : 503, "")),
                "coalesce=true",
                "retry.max-retries=1",
                "retry.backoff=1ms");
        assertThat(failure(StatusException.class, api.get("/")).getSuppressed())
                .singleElement()
                .satisfies(earlier -> assertThat(earlier).hasMessageContaining("answered 502"));
    }
}
