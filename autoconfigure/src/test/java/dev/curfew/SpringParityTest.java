package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.InputStream;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.http.client.HttpComponentsClientHttpRequestFactory;
import org.springframework.util.MultiValueMap;
import org.springframework.util.function.ThrowingFunction;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RequestPart;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.support.RestClientAdapter;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.annotation.HttpExchange;
import org.springframework.web.service.annotation.PostExchange;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;

/** Runs the same code on Spring's own client and on Curfew, and compares what the server and the caller get. */
public final class SpringParityTest extends Rig {

    public interface Shelf<T> {
        @PostExchange("/generic")
        T save(@RequestBody List<T> items);
    }

    public interface Api extends Shelf<Book> {
        @PostExchange(contentType = "text/csv")
        Book write(StreamingHttpOutputMessage.Body body);

        @PostExchange
        Book maybe(@RequestBody Optional<Book> book);

        @PostExchange
        Book part(@RequestPart Object part);

        @PostExchange(contentType = "application/x-www-form-urlencoded")
        Book form(@RequestParam Map<String, ?> fields);

        @GetExchange("/search?flag&q={text}")
        Book search(@PathVariable String text, @RequestParam List<Integer> page, @RequestParam Optional<String> sort);

        @GetExchange("/file")
        Resource file();

        @GetExchange("/file")
        InputStream stream();
    }

    @HttpExchange("/books/")
    public interface Slashed {
        @GetExchange("/{id}")
        Book joined(@PathVariable String id);

        @GetExchange("old///all/?next=//a//b")
        Book repeated();
    }

    @HttpExchange("/")
    public interface Rooted {
        @GetExchange("/books")
        Book all();
    }

    @HttpExchange("${catalog.url}")
    public interface Absolute {
        @GetExchange("/books")
        Book all();
    }

    private final Server server = server(request -> request.reply(
            200, BOOK, "Content-Type: application/json", "Content-Disposition: attachment; filename=a.json"));

    private RestClient spring() {
        HttpComponentsClientHttpRequestFactory engine = new HttpComponentsClientHttpRequestFactory();
        closing(engine::destroy);
        return RestClient.builder()
                .baseUrl(server.url() + "/v1")
                .requestFactory(engine)
                .build();
    }

    private <S> S springs(Class<S> type) {
        return HttpServiceProxyFactory.builderFor(RestClientAdapter.create(spring()))
                .build()
                .createClient(type);
    }

    @TestFactory
    Stream<DynamicTest> interfaces() {
        return compare(
                springs(Api.class),
                client(server.url() + "/v1").service(Api.class),
                Map.of(
                        "an inherited generic method", api -> api.save(List.of(DUNE)),
                        "a body that a callback writes", api -> api.write(out -> out.write("7,Dune".getBytes(UTF_8))),
                        "an optional body", api -> api.maybe(Optional.of(DUNE)),
                        "a number as a part", api -> api.part(7),
                        "a date as a part", api -> api.part(LocalDate.of(2026, 1, 2)),
                        "a map as a part", api -> api.part(Map.of("a", 1)),
                        "a form", api -> api.form(Map.of("a[]", List.of("é+", ""))),
                        "a query in two places", api -> api.search("a&b=+", List.of(1, 2), Optional.empty()),
                        "a file's name", api -> api.file().getFilename()));
    }

    @TestFactory
    Stream<DynamicTest> repeatedSlashes() {
        return compare(
                springs(Slashed.class),
                client(server.url() + "/v1").service(Slashed.class),
                Map.of(
                        "where two paths join", api -> api.joined("7"),
                        "in a value", api -> api.joined("a//b"),
                        "in a path and its query", Slashed::repeated));
    }

    /** Spring's own client takes the first segment for a host, but a controller with these paths serves this. */
    @Test
    void aPathUnderTheRootIsNotAHost() {
        client(server.url() + "/v1").service(Rooted.class).all();

        assertThat(server.targets()).containsExactly("/v1/books");
    }

    @Test
    void anAbsoluteUrlKeepsTheSlashesOfItsScheme() {
        properties("catalog.url=" + server.url() + "/v2/");

        client(server).service(Absolute.class).all();

        assertThat(server.targets()).containsExactly("/v2/books");
    }

    /** Spring's own client returns a stream only from 7.1, so there is not always one to compare with. */
    @Test
    void anInterfaceReturnsAStream() throws IOException {
        assertThat(text(client(server).service(Api.class).stream())).isEqualTo(BOOK);
    }

    @TestFactory
    Stream<DynamicTest> restClients() {
        return compare(
                spring(),
                client(server.url() + "/v1").restClient(),
                Map.of(
                        "no path", rest -> book(rest.get()),
                        "a null header", rest -> book(rest.get().header("X-Trace", (String) null)),
                        "a header with no values", rest -> book(rest.get().headers(all -> all.put("X-A", List.of()))),
                        "cookies", rest -> book(rest.get().cookie("a", "1").cookie("b", "2")),
                        "a built URL",
                                rest -> book(rest.get()
                                        .uri(url -> url.path("/{id}")
                                                .queryParam("q", "x y+[]")
                                                .queryParam("flag")
                                                .build("a/é"))),
                        "a form", rest -> book(rest.post().body(MultiValueMap.fromSingleValue(Map.of("a", "é ")))),
                        "a type and no body", rest -> book(rest.post().contentType(MediaType.APPLICATION_JSON)),
                        "a DELETE with a body",
                                rest -> book(rest.method(HttpMethod.DELETE).body(DUNE)),
                        "a body that outlives its exchange",
                                rest -> text(rest.get().exchange((request, response) -> response.getBody(), false))));
    }

    private static Book book(RestClient.RequestHeadersSpec<?> request) {
        return request.retrieve().body(Book.class);
    }

    private static String text(InputStream body) throws IOException {
        try (body) {
            return new String(body.readAllBytes(), UTF_8);
        }
    }

    private <T> Stream<DynamicTest> compare(T spring, T curfew, Map<String, ThrowingFunction<T, Object>> uses) {
        return uses.keySet().stream()
                .sorted()
                .map(name -> dynamicTest(name, () -> {
                    String expected = uses.get(name).apply(spring) + " for " + describe(server.last());
                    assertThat(uses.get(name).apply(curfew) + " for " + describe(server.last()))
                            .isEqualTo(expected);
                }));
    }

    /** Leaves out what may differ: the engines' own headers, boundaries, and the lengths of parts. */
    private static String describe(Conversation request) {
        List<String> headers = request.headerLines().stream()
                .filter(line -> line.matches("(X-|Cookie|Content-Type).*"))
                .sorted()
                .toList();
        return String.join("\n", request.method(), request.target(), String.join("\n", headers), request.text())
                .replaceAll("(?m)^--.*|; ?boundary=.*|^Content-Length: \\d+\r\n", "");
    }
}
