package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Proxies add a Cache-Control of their own to the server's, so the directives of one answer can disagree. */
class CacheDirectivesTest extends Rig {

    private static final String FAR_EXPIRY = "Expires: Fri, 01 Jan 2100 00:00:00 GMT";

    private Call cached(Server server) {
        return client(server, "cache.enabled=true").get("/");
    }

    /** {@code control} holds the lines of Cache-Control, with a slash between two. */
    private void assertRequestsForTwoCalls(int expected, String control, String other) {
        List<String> lines = List.of(control.split(" / "));
        String[] headers = Stream.concat(lines.stream().map(line -> "Cache-Control: " + line), Stream.of(other))
                .toArray(String[]::new);
        Call call = cached(server(request -> request.reply(200, "" + request.number(), headers)));
        assertThat(call.send(String.class).headers().get("Cache-Control")).isEqualTo(lines);
        Response<String> second = call.send(String.class);
        assertThat(second.body()).isEqualTo("" + expected);
        assertThat(second.headers().get("Cache-Control")).isEqualTo(lines);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "max-age=0 / max-age=600",
                "max-age=600 / max-age=0",
                "Max-Age=0, max-age=600",
                "no-cache / no-cache=\"set-cookie\"",
                "no-cache=\"set-cookie\", NO-CACHE, max-age=600",
                "no-cache=\"X-Mine\" / no-cache=\"set-cookie\"",
                "no-store / max-age=600",
                "max-age=-1",
                "max-age=soon",
                "max-age",
                "max-age=600; no-store"
            })
    void theStricterReadingCounts(String control) {
        assertRequestsForTwoCalls(2, control, FAR_EXPIRY + "\r\nX-Mine: 1");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "max-age=600 / max-age=900",
                "max-age=\"600\"",
                ",, max-age=0000000000000000000000600 ,",
                "max-age=600 / no-cache=\"set-cookie\"",
                "max-age=600, no-cache=\"a, b\", no-cache=\"set-cookie\"",
                "max-age=600, s-maxage=0",
                "max-age=600, x=\"a, no-cache, max-age=0\"",
                "max-age=99999999999999999999"
            })
    void whatAllDirectivesAllowIsKept(String control) {
        assertRequestsForTwoCalls(1, control, "Expires: 0");
    }

    @ParameterizedTest
    @CsvSource({"5, 1", "700, 2", "2147483648, 2", "18446744073709551615, 2", "soon, 1"})
    void anAgeOfAnySizeCounts(String age, int requests) {
        assertRequestsForTwoCalls(requests, "max-age=600", "Age: " + age);
    }

    @Test
    void noTextOnAnotherLineFailsACallOrUndoesNoCache() {
        String[] pieces = {"max-age", "no-cache", "=", "=600", "=\"a\"", "\"", "\\", ",", ", ", ";", "x"};
        Random random = new Random(9111);
        Server server = server(request -> request.reply(
                200,
                "" + request.number(),
                FAR_EXPIRY,
                "Cache-Control: no-cache",
                "Cache-Control: " + request.header("X-Echo")));
        CurfewClient api = client(server, "cache.enabled=true");
        for (int i = 0; i < 300; i++) {
            String text = random.ints(1 + random.nextInt(8), 0, pieces.length)
                    .mapToObj(piece -> pieces[piece])
                    .collect(Collectors.joining());
            Call call = api.get("/").header("X-Echo", text);
            assertThat(call.fetch(String.class)).as(text).isNotEqualTo(call.fetch(String.class));
        }
    }

    @Test
    void theDirectivesOfA304ReplaceThoseThatWereKept() {
        Server server = server(request -> {
            switch (request.number()) {
                case 1 -> request.reply(200, "kept", "ETag: \"v\"", "Cache-Control: no-cache, max-age=0");
                case 2 -> request.reply(304, "", "ETag: \"v\"", "Cache-Control: max-age=0, max-age=600");
                default -> request.reply(304, "", "ETag: \"v\"", "Cache-Control: max-age=600");
            }
        });
        Call call = cached(server);
        assertThat(Stream.generate(() -> call.fetch(String.class)).limit(5)).containsOnly("kept");
        assertThat(server.last().number()).isEqualTo(3);
    }
}
