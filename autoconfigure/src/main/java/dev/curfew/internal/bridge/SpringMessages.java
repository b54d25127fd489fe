package dev.curfew.internal.bridge;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.Call;
import dev.curfew.Request;
import dev.curfew.RequestBody;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpRequest;

/** Carries headers and attributes over from Spring's requests, which may hold nulls where Curfew's may not. */
final class SpringMessages {

    private SpringMessages() {}

    static void copy(HttpHeaders headers, Map<String, Object> attributes, Call call) {
        headers.forEach((name, values) ->
                call.header(name, values.isEmpty() ? null : String.join(", ", lines(name, values))));
        attributes.forEach((name, value) -> {
            if (value != null) {
                call.attribute(name, value);
            }
        });
    }

    static Request toRequest(HttpRequest source, @Nullable RequestBody body) {
        Request request = Request.of(source.getMethod(), source.getURI()).withBody(body);
        for (Map.Entry<String, List<String>> header : source.getHeaders().headerSet()) {
            for (String line : lines(header.getKey(), header.getValue())) {
                request = request.withAddedHeader(header.getKey(), line);
            }
        }
        for (Map.Entry<String, Object> attribute : source.getAttributes().entrySet()) {
            if (attribute.getValue() != null) {
                request = request.withAttribute(attribute.getKey(), attribute.getValue());
            }
        }
        return request.withHeader(HttpHeaders.CONTENT_LENGTH, null); // it may be that of an earlier body
    }

    /** As Spring's engines send them: a null is empty, and cookies share one line. */
    private static List<String> lines(String name, List<String> values) {
        List<String> lines =
                values.stream().map(value -> requireNonNullElse(value, "")).toList();
        return lines.size() > 1 && name.equalsIgnoreCase(HttpHeaders.COOKIE)
                ? List.of(String.join("; ", lines))
                : lines;
    }
}
