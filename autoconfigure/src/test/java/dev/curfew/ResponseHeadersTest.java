package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.curfew.support.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.http.HttpHeaders;
import org.springframework.util.SerializationUtils;

/** A response's headers are indexed on first need, and must act as Spring's own do both before and after. */
class ResponseHeadersTest extends Rig {

    private static final List<String> NAMES = List.of("X-A", "x-a", "X-B", "X-b", "ETag", "ETAG", "Vary", "");
    private static final List<String> VALUES = List.of("1", "2", "a, b", "é", "");

    private static final List<BiFunction<HttpHeaders, String, Object>> READS = List.of(
            HttpHeaders::getFirst,
            HttpHeaders::get,
            HttpHeaders::containsHeader,
            HttpHeaders::getValuesAsList,
            (headers, name) -> headers.headerNames().contains(name),
            (headers, name) -> List.copyOf(headers.headerNames()),
            (headers, name) -> List.copyOf(headers.headerSet()).toString(),
            (headers, name) -> headers.size(),
            (headers, name) -> headers.hashCode(),
            (headers, name) -> headers.toString(),
            (headers, name) -> headers.toSingleValueMap(),
            (headers, name) -> HttpHeaders.copyOf(headers),
            (headers, name) -> SerializationUtils.clone(headers).get(name));

    private static final List<BiConsumer<HttpHeaders, String>> WRITES = List.of(
            (headers, name) -> headers.add(name, "added"),
            (headers, name) -> headers.set(name, "set"),
            (headers, name) -> headers.putIfAbsent(name, new ArrayList<>(List.of("put"))),
            (headers, name) -> headers.headerNames().remove(name),
            (headers, name) -> headers.clear(),
            HttpHeaders::remove);

    private final Random random = new Random(1);
    private final AtomicReference<String> lines = new AtomicReference<>();
    private CurfewClient api;

    @BeforeEach
    void connect() {
        api = client(server(request -> request.write("HTTP/1.1 200 OK\r\n" + lines.get() + "\r\n")));
    }

    @Test
    void everyReadAnswersAsSpringsHeadersDo() {
        for (int round = 0; round < 500; round++) {
            HttpHeaders expected = HttpHeaders.readOnlyHttpHeaders(nextAnswer());
            HttpHeaders received = api.get("/").send().headers();
            for (int step = 0; step < 3; step++) {
                assertReadAlike(received, expected);
            }
            assertThat(received).isEqualTo(expected);
            assertThat(expected).isEqualTo(received);
        }
    }

    @Test
    void soDoesTheWritableViewThatSpringMakesOfThem() {
        for (int round = 0; round < 500; round++) {
            HttpHeaders expected = nextAnswer();
            HttpHeaders received = new HttpHeaders(api.get("/").send().headers());
            for (int step = 0; step < 3; step++) {
                BiConsumer<HttpHeaders, String> write = any(WRITES);
                String name = any(NAMES);
                write.accept(expected, name);
                write.accept(received, name);
                assertReadAlike(received, expected);
            }
            assertThat(received.toString()).isEqualTo(expected.toString());
        }
    }

    @Test
    void laterAnswersOnTheConnectionLeaveUnreadHeadersAlone() {
        List<HttpHeaders> expected = new ArrayList<>();
        List<HttpHeaders> received = new ArrayList<>();
        for (int round = 0; round < 20; round++) {
            expected.add(nextAnswer());
            received.add(api.get("/").send().headers());
        }
        assertThat(received).isEqualTo(expected);
    }

    @Test
    void theyAreReadOnly() {
        nextAnswer();
        HttpHeaders received = api.get("/").send().headers();
        assertThatExceptionOfType(UnsupportedOperationException.class).isThrownBy(() -> received.add("X-A", "1"));
        assertThatExceptionOfType(UnsupportedOperationException.class)
                .isThrownBy(() -> received.get("Content-Length").clear());
    }

    private void assertReadAlike(HttpHeaders received, HttpHeaders expected) {
        BiFunction<HttpHeaders, String, Object> read = any(READS);
        String name = any(NAMES);
        assertThat(read.apply(received, name))
                .as("read %d of '%s' in %s", READS.indexOf(read), name, expected)
                .isEqualTo(read.apply(expected, name));
    }

    /** Tells the server what to send, and returns the same in Spring's headers. A line without a name is no header. */
    private HttpHeaders nextAnswer() {
        HttpHeaders expected = new HttpHeaders();
        expected.setContentLength(0);
        StringBuilder text = new StringBuilder("Content-Length: 0\r\n");
        for (int left = random.nextInt(6); left > 0; left--) {
            String name = any(NAMES);
            String value = any(VALUES);
            text.append(name).append(": ").append(value).append("\r\n");
            if (!name.isEmpty()) {
                expected.add(name, value);
            }
        }
        lines.set(text.toString());
        return expected;
    }

    private <T> T any(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
