package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

/** A request's headers behave as Spring's do, whatever their case and however the request has been copied. */
class RequestHeadersTest {

    private static final URI URL = URI.create("http://example.test/");

    /** Some agree in length and first letter, and some differ only by what looks like a change of case. */
    private static final List<String> NAMES =
            List.of("a", "z", "X-A", "X-B", "Host", "Range", "Authorization", "^", "~", "1", "x".repeat(35));

    private final Random random = new Random(1);

    @Test
    void everyLookUpAgreesWithSpringsAfterEveryChange() {
        Request request = Request.of(HttpMethod.GET, URL);
        HttpHeaders expected = new HttpHeaders();
        for (int step = 0; step < 2000; step++) {
            request = change(request, expected, anyCase(NAMES.get(random.nextInt(NAMES.size()))), "v" + step);
            for (String name : NAMES) {
                assertThat(request.header(anyCase(name)))
                        .as("%s after step %d", name, step)
                        .isEqualTo(expected.getFirst(name));
                assertThat(request.headers().get(name)).isEqualTo(expected.get(name));
            }
        }
    }

    @Test
    void aNameThatNoHeaderCanHaveIsNotFound() {
        Request request = Request.of(HttpMethod.GET, URL).withHeader("a", "1");
        assertThat(request.header("")).isNull();
        assertThat(request.header("東")).isNull();
    }

    private Request change(Request request, HttpHeaders expected, String name, String value) {
        return switch (random.nextInt(6)) {
            case 0 -> {
                expected.add(name, value);
                yield request.withAddedHeader(name, value);
            }
            case 1 -> {
                expected.set(name, value);
                yield request.withHeader(name, value);
            }
            case 2 -> {
                expected.remove(name);
                yield request.withHeader(name, null);
            }
            case 3 -> {
                expected.remove(name);
                yield request.withoutHeaders(name::equalsIgnoreCase);
            }
            default ->
                request.withMethod(HttpMethod.PUT)
                        .withQuery("q", value)
                        .withBody(null)
                        .withAttribute("key", value);
        };
    }

    private String anyCase(String name) {
        return random.nextBoolean() ? name.toLowerCase(Locale.ROOT) : name.toUpperCase(Locale.ROOT);
    }
}
