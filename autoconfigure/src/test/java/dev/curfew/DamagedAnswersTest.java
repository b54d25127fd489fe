package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.curfew.support.DamagedAnswer;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whatever a server sends, a call returns or throws a {@link CurfewException}. {@code -Dseeds} makes the search longer. */
class DamagedAnswersTest extends Rig {

    private static final int SEEDS = Integer.getInteger("seeds", 500);

    @ParameterizedTest
    @CsvSource({
        "dev.curfew.support.Rig$Book, cache.enabled=true",
        "dev.curfew.support.Rig$Book, envelope.enabled=true",
        "java.lang.String, envelope.enabled=true",
        "java.util.Map, cookies.enabled=true",
        "org.springframework.core.io.Resource, coalesce=true",
        "org.springframework.util.MultiValueMap, retry.max-retries=1",
        "tools.jackson.databind.JsonNode, retry.max-retries=1"
    })
    void noOtherExceptionEscapes(Class<?> type, String feature) {
        Server server = listen(false).withoutRecording().serve(request -> {
            request.write(
                    request.target().startsWith(DamagedAnswer.NEXT)
                            ? "HTTP/1.1 204 None\r\nConnection: close\r\n\r\n"
                            : DamagedAnswer.of(Integer.parseInt(request.header("X-Request-Id"))));
            request.socket().close();
        });
        CurfewClient api = client(server, feature, "retry.backoff=1ms", "retry.max-retry-after=1ms");
        // Three answers in turn for each URL, so that the cache revalidates what it has kept.
        assertNoneEscapes(
                api,
                seed -> api.get("/" + seed / 3)
                        .header("X-Request-Id", "" + seed)
                        .fetch(type));
    }

    @Test
    void noLocationLetsAnotherExceptionEscape() {
        Server proxy = listen(false).withoutRecording().serve(request -> {
            String seed = request.header("X-Request-Id");
            request.write(
                    seed != null && request.target().endsWith("/start")
                            ? DamagedAnswer.redirect(Integer.parseInt(seed))
                            : "HTTP/1.1 200 OK\r\nSet-Cookie: a=1\r\nContent-Length: 0\r\n\r\n");
            request.socket().close();
        });
        resolveAllToLoopback();
        CurfewClient api =
                client("http://api.test", "proxy.url=" + proxy.url(), "cookies.enabled=true", "max-redirects=1");
        assertNoneEscapes(
                api, seed -> api.get("/start").header("X-Request-Id", "" + seed).send());
    }

    private static void assertNoneEscapes(CurfewClient api, IntConsumer call) {
        Map<String, Integer> escaped = new TreeMap<>();
        int returned = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            try {
                call.accept(seed);
                returned++;
            } catch (RuntimeException e) {
                if (!(e instanceof CurfewException) || e instanceof CallTimeoutException) {
                    escaped.putIfAbsent(
                            e.getClass().getName() + " at "
                                    + Stream.of(e.getStackTrace()).limit(5).toList(),
                            seed);
                }
            }
        }
        assertThat(escaped).as("failures, and the first seed of each").isEmpty();
        assertThat(returned).as("calls that returned").isBetween(SEEDS / 10, SEEDS * 9 / 10);
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @CsvSource({"java.math.BigDecimal, false", "java.math.BigInteger, false", "java.lang.String, true"})
    void aNumberThatJavaCannotHoldIsAnInvalidResponse(Class<?> type, boolean envelope) {
        Call call = client(server(request -> request.json("1e9999999999")), "envelope.enabled=" + envelope)
                .get("/");
        assertThatExceptionOfType(InvalidResponseException.class).isThrownBy(() -> call.fetch(type));
    }
}
