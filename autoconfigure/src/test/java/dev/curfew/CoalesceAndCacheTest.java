package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.onThread;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.Tokens;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CoalesceAndCacheTest extends Rig {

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
        eventually(() -> assertThat(caller.join().getStackTrace())
                .anyMatch(frame -> frame.getMethodName().equals("waitingGet")));
        return result;
    }

    @Test
    void identicalGetsShareOneExchangeAndEachGetsItsOwnBody() {
        Server server = held();
        CurfewClient api = client(server, "coalesce=true", "deadline-header=X-Left");
        List<CompletableFuture<byte[]>> calls = IntStream.range(0, 10)
                .mapToObj(i -> joined(() -> api.get("/")
                        .header("traceparent", "" + i)
                        .header("X-Request-Id", "" + i)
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

    private Server counting(String... headers) {
        return server(request -> request.reply(200, "" + request.number(), headers));
    }

    @Test
    void aFreshResponseIsAHitUnlessTheCallBypassesTheCache() {
        CurfewClient api = client(counting("Cache-Control: private, max-age=600"), "cache.enabled=true");
        assertThat(Stream.of(
                                api.get("/"),
                                api.get("/").header("traceparent", "1"),
                                api.get("/").skipCache(),
                                api.get("/").header("Cache-Control", "no-store"),
                                api.get("/"),
                                api.get("/?a"))
                        .map(call -> call.send(String.class))
                        .map(response -> response.body() + " " + response.fromCache()))
                .containsExactly("1 false", "1 true", "2 false", "3 false", "1 true", "4 false");
    }

    @Test
    void aStaleResponseIsRevalidated() {
        Server server = server(request -> {
            if (request.header("If-None-Match") == null) {
                request.reply(200, BOOK, "ETag: \"v1\"", "Cache-Control: max-age=0");
            } else {
                request.write("HTTP/1.1 304 Not Modified\r\nETag: \"v1\"\r\n\r\n");
            }
        });
        Call call = client(server, "cache.enabled=true").get("/");
        call.fetch(Book.class);
        Response<Book> second = call.send(Book.class);
        assertThat(List.of(second.status(), second.body(), second.fromCache(), server.count()))
                .containsExactly(200, DUNE, true, 2);
    }

    @ParameterizedTest
    @CsvSource({
        "X: none, 1",
        "Cache-Control: private, 1",
        "Cache-Control: no-store, 2",
        "Cache-Control: no-cache, 2",
        "Expires: 0, 2"
    })
    void theTtlIsForResponsesThatSayNothing(String header, String second) {
        Call call = client(counting(header), "cache.ttl=10m").get("/?q=1");
        call.fetch(String.class);
        Response<String> response = call.send(String.class);
        assertThat(response.body()).isEqualTo(second);
        assertThat(response.headers().toString()).doesNotContain("max-age");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "Content-Type | text/plain; charset=utf8mb4",
                "Content-Type | text/plain; charset='UTF-8'",
                "ETag         | ''",
                "ETag         | W/",
                "ETag         | unquoted"
            })
    void aHeaderThatTheCacheCannotReadIsKeptAllTheSame(String name, String value) {
        Call call = client(counting(name + ": " + value), "cache.ttl=10m").get("/");
        for (int i = 0; i < 2; i++) {
            Response<String> response = call.send(String.class);
            assertThat(response.body()).isEqualTo("1");
            assertThat(response.headers().headerNames()).isSubsetOf(name, "Content-Length", "Date", "Age");
            assertThat(response.headers().get(name)).containsExactly(value);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"ETag: \"a\u007fb\"", "Last-Modified: Mon, 28 Feb\u00012028 23:59:59 GMT"})
    void aValidatorThatCannotBeSentBackIsNotUsed(String header) {
        Call call = client(counting(header, "Cache-Control: max-age=0"), "cache.enabled=true")
                .get("/");
        assertThat(List.of(call.fetch(String.class), call.fetch(String.class))).containsExactly("1", "2");
    }

    @Test
    void oneIdentitysResponseIsNeverServedToAnother() {
        bean("source", TokenSource.class, previous -> Token.of("first"));
        CurfewClient api = client(
                counting("Cache-Control: public, max-age=600"), "cache.enabled=true", "auth.token-source=source");
        List<Call> calls = List.of(
                api.get("/"),
                api.get("/").skipAuth(),
                api.get("/").header("X-Whatever", "a"),
                api.get("/").header("X-Whatever", "b"),
                api.get("/").header("Cookie", "s=1"));
        for (int round = 0; round < 2; round++) {
            assertThat(calls.stream().map(call -> call.fetch(String.class))).containsExactly("1", "2", "3", "4", "5");
        }
        context.getBean(Tokens.class).set("api", Token.of("second"));
        assertThat(api.get("/").fetch(String.class)).isEqualTo("6");
        api.put("/").send();
        assertThat(calls.get(1).fetch(String.class))
                .as("a write empties the URL for everybody")
                .isEqualTo("8");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStaleResponseStandsInForAFailureOnlyIfItSaysSo(boolean allowed) {
        Call call = client(
                        server(request -> {
                            if (request.number() > 1) {
                                request.reset();
                            }
                            request.reply(
                                    200,
                                    "old",
                                    "ETag: \"v\"",
                                    "Cache-Control: max-age=0" + (allowed ? ", stale-if-error=600" : ""));
                        }),
                        "cache.enabled=true")
                .get("/");
        call.fetch(String.class);
        if (allowed) {
            assertThat(call.send(String.class))
                    .extracting(Response::body, Response::fromCache)
                    .containsExactly("old", true);
        } else {
            failure(NetworkException.class, call);
        }
    }

    @Test
    void theCacheIsBoundedInBytes() {
        CurfewClient api = client(
                server(request -> request.reply(
                        200,
                        new byte[request.target().equals("/big") ? 70_000 : 40_000],
                        "Cache-Control: max-age=600")),
                "cache.max-size=100KB",
                "cache.max-entry-size=50KB");
        assertThat(Stream.of("/a", "/b", "/a", "/c", "/a", "/b", "/big", "/big")
                        .map(path -> api.get(path).send(byte[].class).fromCache()))
                .containsExactly(false, false, true, false, true, false, false, false);
        assertThat(api.get("/big").fetch(byte[].class)).hasSize(70_000);
        assertAllGivenBack(api);
    }

    @Test
    void aBodyThatIsCutOrLateIsNotCached() {
        CurfewClient api = client(
                server(request -> {
                    request.write("HTTP/1.1 200 OK\r\nCache-Control: max-age=600\r\nContent-Length: 2\r\n\r\no");
                    switch (request.number()) {
                        case 1 -> request.socket().close();
                        case 2 -> request.hang();
                        default -> request.write("k");
                    }
                }),
                "cache.enabled=true");
        failure(NetworkException.class, api.get("/"));
        timeoutOf(api.get("/").timeout(ofMillis(500)));
        assertThat(api.get("/").fetch(String.class)).isEqualTo("ok");
    }
}
