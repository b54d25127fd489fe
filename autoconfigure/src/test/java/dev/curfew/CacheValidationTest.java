package dev.curfew;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Server;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of a kept response when the server is asked again, by the cache or by the caller. */
class CacheValidationTest extends KeptResponseRig {

    private static final String FRESH = "Cache-Control: max-age=600";
    private static final String STALE_FROM_A_FAST_CLOCK =
            "Cache-Control: max-age=0\r\nDate: Fri, 01 Jan 2100 00:00:00 GMT";
    private static final String EARLIER = "Thu, 01 Jan 2099 00:00:00 GMT";

    private Call call() {
        return api.get("/").acceptStatus(status -> true);
    }

    private Call afresh() {
        return call().header("Cache-Control", "no-cache");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "If-None-Match | \"v2\" | no-cache",
                "If-None-Match | \"v2\" |",
                "If-Modified-Since | Tue, 02 Jan 2024 00:00:00 GMT | no-cache",
                "If-Modified-Since | 2024-01-02T00:00:00Z |"
            })
    void aCallersOwnValidatorIsForTheServerAndCannotRelabelWhatIsKept(String name, String value, String control) {
        keep(FRESH, request -> request.reply(304, "", "ETag: \"v2\"", FRESH));
        assertThat(call().header(name, value).header("Cache-Control", control).send(String.class))
                .extracting(Response::status, Response::fromCache)
                .containsExactly(304, false);
        assertThat(server.last().header(name)).isEqualTo(value);
        Response<String> kept = call().send(String.class);
        assertThat(kept.body()).isEqualTo("old");
        assertThat(kept.headers().getETag()).isEqualTo("\"v1\"");
    }

    @Test
    void a304ForOneValidatorIsNotTheAnswerToAnother() {
        Server tagged = server(request -> {
            boolean known = "\"v2\"".equals(request.header("If-None-Match"));
            request.reply(known ? 304 : 200, known ? "" : "new", "ETag: \"v2\"", FRESH);
        });
        Call get = client(tagged, "cache.enabled=true").get("/").acceptStatus(status -> true);
        assertThat(get.header("If-None-Match", "\"v2\"").send(String.class).status())
                .isEqualTo(304);
        assertThat(get.header("If-None-Match", "\"v1\"").fetch(String.class)).isEqualTo("new");
    }

    @Test
    void aNewVersionFoundByACallersOwnValidatorEndsTheOldOne() {
        keep(FRESH, request -> request.reply(200, "new", FRESH));
        assertThat(call().header("If-None-Match", "\"v1\"").fetch(String.class)).isEqualTo("new");
        assertThat(call().fetch(String.class)).isEqualTo("new");
    }

    @ParameterizedTest
    @CsvSource({"404, 1, private", "410, 1, private", "403, 1, private", "200, 1, no-store", "200, 2000, max-age=600"})
    void anAnswerThatIsNotKeptStillEndsTheOldOne(int status, int size, String control) {
        String body = "x".repeat(size);
        keep(FRESH, request -> request.reply(status, body, "Cache-Control: " + control));
        assertThat(afresh().fetch(String.class)).isEqualTo(body);
        assertThat(call().fetch(String.class)).isEqualTo(body);
    }

    @ParameterizedTest
    @CsvSource({
        "408, Server: plain",
        "429, Server: plain",
        "500, Server: plain",
        "503, Server: plain",
        "408, Cache-Control: public",
        "429, Cache-Control: private",
        "500, Expires: 0\tCache-Control: no-cache",
        "503, " + FRESH
    })
    void aPassingFailureLeavesTheOldOne(int status, String headers) {
        keep(FRESH, request -> request.reply(status, "later", headers.split("\t", -1)));
        assertThat(afresh().send(String.class).status()).isEqualTo(status);
        assertThat(call().fetch(String.class)).isEqualTo("old");
    }

    @Test
    void theOldOneStillStandsInAfterA429() {
        keep(STANDS_IN, request -> request.reply(request.number() == 2 ? 429 : 503, "", "Cache-Control: private"));
        assertThat(call().send(String.class).status()).isEqualTo(429);
        assertThat(call().fetch(String.class)).isEqualTo("old");
    }

    @ParameterizedTest
    @CsvSource({"408, 2", "428, 2", "429, 2", "431, 2", "500, 2", "503, 2", "511, 2", "404, 1", "410, 1"})
    void onlyAnErrorAboutTheResourceIsKept(int status, int requests) {
        Server failing = server(request -> request.reply(status, "no", FRESH));
        api = client(failing, "cache.enabled=true");
        assertThat(call().send(String.class).status()).isEqualTo(status);
        assertThat(call().send(String.class).status()).isEqualTo(status);
        assertThat(failing.count()).isEqualTo(requests);
    }

    @ParameterizedTest
    @CsvSource({"Cache-Control, no-store, old", "Cache-Control, no-cache, new", "Pragma, no-cache, new"})
    void aDirectiveCountsOnAnyLineOfTheCall(String name, String directive, String kept) {
        keep(FRESH, request -> request.reply(200, "new", FRESH));
        api.intercept((request, chain) ->
                chain.proceed(request.header(name) == null ? request : request.withAddedHeader(name, directive)));
        assertThat(call().header(name, "no-transform").fetch(String.class)).isEqualTo("new");
        assertThat(call().fetch(String.class)).isEqualTo(kept);
    }

    @Test
    void whatWasDeletedDoesNotStandInForALaterFailure() {
        keep(STANDS_IN, request -> request.reply(request.number() == 2 ? 404 : 503, ""));
        assertThat(call().send(String.class).status()).isEqualTo(404);
        assertThat(call().send(String.class).status()).isEqualTo(503);
    }

    @ParameterizedTest
    @ValueSource(strings = {"no-cache", "max-age=0"})
    void aServerClockThatRanAheadDoesNotPinTheOldOne(String control) {
        keep(
                FRESH + "\r\nDate: Fri, 01 Jan 2100 00:00:00 GMT",
                request -> request.reply(200, "new", FRESH, "Date: Thu, 01 Jan 2099 00:00:00 GMT"));
        assertThat(call().header("Cache-Control", control).fetch(String.class)).isEqualTo("new");
        assertThat(call().fetch(String.class)).isEqualTo("new");
    }

    @ParameterizedTest
    @ValueSource(ints = {408, 428, 429, 431, 500, 503})
    void aFailureFromASlowerClockIsNotAskedForAgain(int status) {
        keep(STALE_FROM_A_FAST_CLOCK, request -> request.reply(status, "busy", "Date: " + EARLIER));
        Response<String> refusal = call().retries(0).send(String.class);
        assertThat(List.of(refusal.status(), refusal.body(), server.count())).containsExactly(status, "busy", 2);
        assertThat(refusal.headers().get("Date")).containsExactly(EARLIER);
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 304, 404})
    void aProxysOlderCopyIsPassedBy(int status) {
        keep(STALE_FROM_A_FAST_CLOCK, request -> {
            boolean passed = "no-cache".equals(request.header("Cache-Control"));
            request.reply(passed ? 200 : status, passed ? "new" : "", "Date: " + EARLIER);
        });
        assertThat(call().fetch(String.class)).isEqualTo("new");
        assertThat(server.count()).isEqualTo(3);
    }

    @Test
    void a304CanForbidKeeping() {
        keep("Cache-Control: max-age=0", request -> {
            boolean asked = request.header("If-None-Match") != null;
            request.reply(asked ? 304 : 200, asked ? "" : "new", FRESH + ", No-Store");
        });
        assertThat(call().fetch(String.class)).isEqualTo("old");
        assertThat(call().fetch(String.class)).isEqualTo("new");
    }

    @ParameterizedTest
    @ValueSource(strings = {"max-age=0", "no-cache", "max-age=0, stale-if-error=600"})
    void aNewVersionThatIsCutShortIsTheNetworksFailure(String control) {
        keep("Cache-Control: " + control, request -> {
            request.write("HTTP/1.1 200 OK\r\n" + FRESH + "\r\nContent-Length: 3\r\n\r\nn");
            request.socket().close();
        });
        failure(NetworkException.class, call());
    }

    @ParameterizedTest
    @ValueSource(strings = {"Cache-Control: max-age=0", STANDS_IN})
    void aNewVersionThatStallsIsATimeout(String control) {
        keep(control, request -> {
            request.write("HTTP/1.1 200 OK\r\n" + FRESH + "\r\nContent-Length: 3\r\n\r\nn");
            request.hang();
        });
        timeoutOf(call().timeout(ofMillis(500)));
    }

    @Test
    void maxAgeZeroOnACallRevalidatesEvenInTheFirstSecond() {
        keep(FRESH, request -> request.reply(304, "", FRESH));
        assertThat(call().header("Cache-Control", "max-age=0").fetch(String.class))
                .isEqualTo("old");
        assertThat(server.last().headerLines())
                .filteredOn(line -> line.startsWith("Cache-Control") || line.startsWith("If-"))
                .containsExactlyInAnyOrder("Cache-Control: max-age=0", "If-None-Match: \"v1\"");
    }

    @ParameterizedTest
    @CsvSource({"max-stale, old", "'only-if-cached, Max-Stale', old", "max-stale=9000, old", "max-stale=50, new"})
    void maxStaleWithNoNumberTakesAnyAge(String control, String body) {
        keep(FRESH + "\r\nAge: 7000", request -> request.reply(200, "new"));
        assertThat(call().header("Cache-Control", control).fetch(String.class)).isEqualTo(body);
    }
}
