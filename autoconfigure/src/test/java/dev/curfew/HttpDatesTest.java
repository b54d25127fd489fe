package dev.curfew;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Retries and the cache read a date in every form that servers write it in. */
class HttpDatesTest extends Rig {

    private final ZonedDateTime now = ZonedDateTime.now(ZoneOffset.UTC);

    /** The three forms of RFC 9110, then what the RFC 1123 formatters of Java and Go make of the first. */
    static Stream<DateTimeFormatter> forms() {
        return Stream.of(
                form("EEE, dd MMM uuuu HH:mm:ss 'GMT'", 0),
                form("EEEE, dd-MMM-uu HH:mm:ss 'GMT'", 0),
                form("EEE MMM ppd HH:mm:ss uuuu", 0),
                form("EEE, d MMM uuuu HH:mm:ss 'GMT'", 0),
                form("EEE, d MMM uuuu HH:mm:ss xx", -5),
                form("EEE, dd MMM uuuu HH:mm:ss 'UTC'", 0));
    }

    private static DateTimeFormatter form(String pattern, int offsetHours) {
        return DateTimeFormatter.ofPattern(pattern, Locale.US).withZone(ZoneOffset.ofHours(offsetHours));
    }

    private List<String> twoAnswers(String... headers) {
        Server server = server(request -> request.reply(200, "" + request.number(), headers));
        Call call = client(server, "cache.enabled=true").get("/");
        return List.of(call.fetch(String.class), call.fetch(String.class));
    }

    @ParameterizedTest
    @MethodSource("forms")
    void retryAfterCountsFromTheServersDate(DateTimeFormatter form) {
        ZonedDateTime then = ZonedDateTime.parse("2015-10-09T07:28:00Z");
        Server server = server(request -> request.reply(
                request.number() == 1 ? 429 : 200,
                "",
                "Retry-After: " + form.format(then.plusSeconds(1)),
                "Date: " + form.format(then)));
        CurfewClient api = client(server, "retry.backoff=1ms");
        assertThat(api.get("/").retries(1).send().timings().get(Phase.BACKOFF)).isGreaterThan(ofMillis(990));
    }

    @ParameterizedTest
    @MethodSource("forms")
    void anAnswerIsKeptUntilItExpires(DateTimeFormatter form) {
        assertThat(twoAnswers("Expires: " + form.format(now.plusHours(1)))).containsExactly("1", "1");
        assertThat(twoAnswers("Expires: " + form.format(now.minusHours(1)))).containsExactly("1", "2");
    }

    @ParameterizedTest
    @MethodSource("forms")
    void anAnswerAgesFromItsDate(DateTimeFormatter form) {
        String date = "Date: " + form.format(now.minusHours(1));
        assertThat(twoAnswers(date, "Cache-Control: max-age=7200")).containsExactly("1", "1");
        assertThat(twoAnswers(date, "Cache-Control: max-age=1800")).containsExactly("1", "2");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "soon",
                "'",
                "Fri, 32 Jan 2027 25:00:00 GMT",
                "31 Dec 999999999 23:59:59 -1800",
                "Mon, 01 Jan -999999999 00:00:00 GMT",
                "Fri, 31 Dec 999999999 23:59:59 GMT"
            })
    void whatIsNoDateOfOurTimeFailsNoCall(String value) {
        Call retried = client(server(
                        request -> request.reply(request.number() == 1 ? 503 : 200, "ok", "Retry-After: " + value)))
                .get("/");
        assertThat(retried.retries(1).fetch(String.class)).isEqualTo("ok");
        for (String name : List.of("Date", "Expires", "Last-Modified")) {
            Server server = server(request -> request.replyUnlessKnown("ok", name + ": " + value));
            Call call = client(server, "cache.enabled=true").get("/");
            assertThat(Stream.generate(() -> call.fetch(String.class)).limit(3))
                    .as(name)
                    .containsOnly("ok");
        }
    }
}
