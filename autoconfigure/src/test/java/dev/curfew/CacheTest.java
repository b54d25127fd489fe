package dev.curfew;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.Tokens;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpMethod;

class CacheTest extends Rig {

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
    void baggageKeepsEntriesApartExceptForWhatSentrySaysOfTheTrace() {
        CurfewClient api = client(counting("Cache-Control: max-age=600"), "cache.enabled=true");
        assertThat(Stream.of(
                                "sentry-trace_id=a,sentry-sample_rand=0.1",
                                "sentry-trace_id=b, sentry-transaction=GET%20%2F",
                                "tenant=acme,sentry-trace_id=c",
                                "sentry-trace_id=d, tenant=acme",
                                "sentry-trace_id=d,tenant=umbrella",
                                "sentry-trace_id=d,sentry-user_id=7",
                                "note=sentry-a")
                        .map(baggage -> api.get("/").header("Baggage", baggage).fetch(String.class)))
                .containsExactly("1", "1", "2", "2", "3", "4", "5");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("1");
    }

    @ParameterizedTest
    @CsvSource({"Cache-Control, no-cache", "Cache-Control, max-age=0", "Pragma, no-cache", "pragma, 'x, No-Cache'"})
    void aCallCanAskForANewAnswerWhichIsThenKept(String name, String value) {
        CurfewClient api = client(counting("Cache-Control: max-age=600", "Age: 5"), "cache.enabled=true");
        assertThat(Stream.of(api.get("/"), api.get("/").header(name, value), api.get("/"))
                        .map(call -> call.fetch(String.class)))
                .containsExactly("1", "2", "2");
    }

    @Test
    void pragmaYieldsToCacheControl() {
        CurfewClient api = client(counting("Cache-Control: max-age=600"), "cache.enabled=true");
        api.get("/").fetch(String.class);
        Call both = api.get("/").header("Pragma", "no-cache").header("Cache-Control", "max-stale=60");
        assertThat(both.fetch(String.class)).isEqualTo("1");
    }

    @Test
    void aStaleResponseIsRevalidated() {
        Server server = server(request -> request.replyUnlessKnown(BOOK));
        Call call = client(server, "cache.enabled=true").get("/");
        call.fetch(Book.class);
        Response<Book> second = call.send(Book.class);
        assertThat(List.of(second.status(), second.body(), second.fromCache(), server.count()))
                .containsExactly(200, DUNE, true, 2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"Content-Encoding: gzip", "Content-Type: text/html; charset=UTF-16"})
    void aRevalidationCannotChangeHowTheKeptBodyIsRead(String stray) {
        Server server = server(request -> request.replyUnlessKnown(
                "kept", request.number() == 1 ? "Content-Type: text/plain" : stray, "X-Turn: " + request.number()));
        Call call = client(server, "cache.enabled=true").get("/");
        call.fetch(String.class);
        Response<String> second = call.send(String.class);
        assertThat(List.of(second.body(), second.fromCache(), second.headers().getFirst("X-Turn")))
                .containsExactly("kept", true, "2");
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
    @CsvSource({"X: none, 2", "Cache-Control: private, 2", "Cache-Control: no-cache, 3"})
    void theTtlStartsAgainWithARevalidation(String header, int requests) {
        Server server = server(request -> request.reply(request.number() == 1 ? 200 : 304, "", "ETag: \"v\"", header));
        CurfewClient api = client(server, "cache.ttl=10m");
        api.get("/").fetch(String.class);
        assertThat(api.get("/")
                        .header("Cache-Control", "min-fresh=3600") // more than the ttl
                        .send(String.class)
                        .fromCache())
                .isTrue();
        api.get("/").fetch(String.class);
        assertThat(server.count()).isEqualTo(requests);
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

    @Test
    void aTagInUtf8GoesBackByteForByte() {
        String tag = "\"Åland-東京\"";
        Server server = counting("ETag: " + tag, "Cache-Control: max-age=0");
        Call call = client(server, "cache.enabled=true").get("/");
        call.fetch(String.class);
        call.fetch(String.class);
        assertThat(server.last().header("If-None-Match")).isEqualTo(new String(tag.getBytes(UTF_8), ISO_8859_1));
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
    @CsvSource({"private, false", "must-revalidate, false", "stale-if-error=600, true"})
    void aStaleResponseStandsInForAFailureOnlyIfItSaysSo(String directive, boolean allowed) {
        Call call = client(
                        server(request -> {
                            if (request.number() > 1) {
                                request.reset();
                            }
                            request.reply(200, "old", "ETag: \"v\"", "Cache-Control: max-age=0, " + directive);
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
    void noFreshnessIsGuessed() {
        Call call = client(counting("Last-Modified: Mon, 21 Dec 2020 10:00:00 GMT"), "cache.enabled=true")
                .get("/");
        assertThat(List.of(call.fetch(String.class), call.fetch(String.class))).containsExactly("1", "2");
    }

    @Test
    void everyRangeGoesToTheServer() {
        Server server = server(request -> {
            boolean whole = request.header("Range") == null;
            request.reply(whole ? 200 : 206, whole ? "whole" : "wh", "Cache-Control: max-age=600");
        });
        CurfewClient api = client(server, "cache.enabled=true");
        Call whole = api.get("/");
        Call part = api.get("/").header("Range", "bytes=0-1");
        assertThat(Stream.of(whole, part, part, whole).map(call -> call.fetch(String.class)))
                .containsExactly("whole", "wh", "wh", "whole");
        assertThat(server.count()).isEqualTo(3);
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

    @Test
    void aCookieGoesOnlyToTheCallThatFetchedIt() {
        Call call = client(
                        counting("Cache-Control: max-age=600", "Set-Cookie: a=1", "set-cookie: b=2"),
                        "cache.enabled=true")
                .get("/");
        assertThat(call.send(String.class).headers().get("Set-Cookie")).containsExactly("a=1", "b=2");
        Response<String> hit = call.send(String.class);
        assertThat(hit.fromCache()).isTrue();
        assertThat(hit.headers().get("Set-Cookie")).isNull();
    }

    @Test
    void aRevalidationCanSetACookie() {
        Server server = server(request ->
                request.replyUnlessKnown("old", "Set-Cookie: s=" + (request.number() < 3 ? "first" : "renewed")));
        Call call = client(server, "cache.enabled=true", "cookies.enabled=true").get("/");
        assertThat(Stream.generate(() -> call.send(String.class).fromCache()).limit(4))
                .containsExactly(false, false, true, false);
        assertThat(server.last().header("Cookie")).isEqualTo("s=renewed");
    }

    @Test
    void aLastModifiedDateIsEnoughToRevalidate() {
        Server server = server(request -> request.reply(
                request.header("If-Modified-Since") == null ? 200 : 304,
                request.header("If-Modified-Since") == null ? "kept" : "",
                "Last-Modified: Mon, 21 Dec 2020 10:00:00 GMT"));
        Call call = client(server, "cache.enabled=true").get("/");
        call.fetch(String.class);
        Response<String> second = call.send(String.class);
        assertThat(List.of(second.body(), second.fromCache(), server.count())).containsExactly("kept", true, 2);
    }

    @Test
    void theServersOwnCacheControlReachesTheCaller() {
        Call call = client(counting("Cache-Control: max-age=600", "ETag: \"v\""), "cache.ttl=1s")
                .get("/");
        assertThat(Stream.of(call.send(String.class), call.send(String.class)))
                .allSatisfy(response ->
                        assertThat(response.headers().get("Cache-Control")).containsExactly("max-age=600"));
    }

    @Test
    void theTtlIsNotForAnError() {
        Server server = server(request -> request.reply(request.number() == 1 ? 404 : 200, "found"));
        Call call = client(server, "cache.ttl=10m").get("/");
        failure(StatusException.class, call);
        assertThat(call.fetch(String.class)).isEqualTo("found");
    }

    @Test
    void onlyGetsThatBindABodyAndSendNoneAreServed() {
        Server server = counting("Cache-Control: max-age=600");
        CurfewClient api = client(server, "cache.enabled=true");
        api.get("/").fetch(String.class);
        assertThat(api.get("/").body("query").fetch(String.class)).isEqualTo("2");
        assertThat(api.get("/").body("other").fetch(String.class)).isEqualTo("3");
        assertThat(api.request(HttpMethod.OPTIONS, "/").fetch(String.class)).isEqualTo("4");
        assertThat(api.get("/").stream().body()).hasContent("5");
        assertThat(api.get("/").send().fromCache()).isFalse();
        assertThat(api.get("/").fetch(String.class)).isEqualTo("1");
    }

    @Test
    void anEntryThatIsReplacedIsNotCountedTwice() {
        Server server = server(request -> request.reply(200, "x".repeat(2000), "Cache-Control: max-age=600"));
        CurfewClient api = client(server, "cache.max-size=20KB");
        api.get("/quiet").fetch(String.class);
        for (int i = 0; i < 20; i++) {
            api.get("/busy").header("Cache-Control", "no-cache").fetch(String.class);
        }
        assertThat(api.get("/quiet").send(String.class).fromCache()).isTrue();
    }

    @Test
    void aResponseThatVariesIsAHitForTheSameValue() {
        CurfewClient api =
                client(counting("Cache-Control: max-age=600", "Vary: Accept-Language"), "cache.enabled=true");
        Function<String, String> in =
                language -> api.get("/").header("Accept-Language", language).fetch(String.class);
        assertThat(Stream.of("en", "de", "en", "de").map(in)).containsExactly("1", "2", "1", "2");
        api.delete("/").send();
        assertThat(in.apply("en")).isEqualTo("4");
    }

    @Test
    void aMissOfOnlyIfCachedIsNotTheServersFailure() {
        Server server = okServer();
        CurfewClient api = client(server, "cache.ttl=1m", "circuit-breaker.minimum-number-of-calls=1");
        Call peek = api.get("/").header("Cache-Control", "only-if-cached");
        assertThat(failure(StatusException.class, peek).status()).isEqualTo(504);
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(peek.fetch(Book.class)).isEqualTo(DUNE);
        assertThat(server.count()).isOne();
    }

    @Test
    void urlsThatDecodeAlikeNeverShareAnAnswer() {
        CurfewClient api = client(counting(), "cache.ttl=1m");
        List<String> urls = List.of("/a/b", "/a%2Fb", "/?a=b&c", "/?a=b%26c", "/?a+b", "/?a%2Bb");
        for (int round = 0; round < 2; round++) {
            assertThat(urls.stream().map(url -> api.get(url).fetch(String.class)))
                    .containsExactly("1", "2", "3", "4", "5", "6");
        }
    }
}
