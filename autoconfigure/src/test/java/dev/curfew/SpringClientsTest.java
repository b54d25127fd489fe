package dev.curfew;

import static dev.curfew.support.Waits.failureOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.net.URI;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.CookieValue;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RequestPart;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.annotation.HttpExchange;
import org.springframework.web.service.annotation.PostExchange;
import reactor.core.publisher.Flux;

public final class SpringClientsTest extends Rig {

    @HttpExchange("/books")
    public interface Books {
        @GetExchange("/{id}")
        Book get(
                @PathVariable String id,
                @RequestParam("filter[a]") List<String> filter,
                @RequestParam LocalDate from,
                @RequestHeader("X-A") String header,
                @CookieValue String session);

        @PostExchange
        ResponseEntity<List<Book>> add(@RequestBody List<Book> books);

        @GetExchange("/empty")
        Optional<Book> maybe();

        @GetExchange("/{path}")
        CompletableFuture<Book> later(@PathVariable String path);

        @GetExchange
        CompletableFuture<ResponseEntity<Book>> laterEntity();

        @GetExchange
        CompletableFuture<HttpHeaders> laterHeaders();

        @PostExchange
        void upload(@RequestPart Resource cover, @RequestPart Book book, @RequestPart String note);

        @PostExchange(contentType = "application/x-www-form-urlencoded")
        void form(@RequestParam List<String> tag);

        @CallTimeout("${quick:100ms}")
        @GetExchange("/hang")
        Book quick();
    }

    interface Shared {
        @GetExchange("/books/{id:\\d{1,3}}/{slug:.+}")
        Book find(@PathVariable int id, @PathVariable String slug);
    }

    interface Search {
        @GetExchange
        void any(URI where, @RequestParam Map<String, String> params);

        @GetExchange("/search")
        void here(@RequestParam Map<String, String> params);
    }

    interface Reactive {
        @GetExchange("/books")
        Flux<Book> all();
    }

    private final Server server = server(request -> {
        switch (request.target().replaceAll(".*/", "")) {
            case "hang" -> request.hang();
            case "drip" -> request.endless(200, 50);
            case "empty" -> request.reply(204, "");
            case "missing" -> request.reply(404, "no such book");
            case "flaky" -> request.reply(request.number() == 1 ? 503 : 200, BOOK, "Content-Type: application/json");
            default -> request.json(request.text().startsWith("[") ? request.text() : BOOK);
        }
    });

    @Test
    void whatAnInterfaceCannotMeanIsRefusedBeforeAnythingIsSent() {
        CurfewClient api = client(server);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.service(Reactive.class))
                .withMessageContainingAll("all", "Flux", "CompletableFuture");
        assertThat(server.count()).isZero();
    }

    @Test
    void aVariablesPatternIsLeftToTheServer() {
        client(server).service(Shared.class).find(7, "dune");
        assertThat(server.targets()).containsExactly("/books/7/dune");
    }

    @Test
    void anInterfacesParametersStayText() {
        Search search = client(server).service(Search.class);
        Map<String, String> params = new TreeMap<>(Map.of("a", "1+1", "a[0]", "2", "}b&{", "{c}"));
        search.here(params);
        search.any(URI.create(server.url() + "/search"), params);
        assertThat(server.targets()).hasSize(2).containsOnly("/search?a=1%2B1&a%5B0%5D=2&%7Db%26%7B=%7Bc%7D");
    }

    @Test
    void aMutatedRestClientStaysOnTheChain() {
        client(server, "auth.bearer.token=t")
                .restClient()
                .mutate()
                .defaultHeader("X-More", "1")
                .build()
                .get()
                .uri("/books/7")
                .retrieve()
                .toBodilessEntity();
        assertThat(server.last().headerLines()).contains("Authorization: Bearer t", "X-More: 1");
    }

    @Test
    void anInterfaceBecomesABeanOverTheClient() {
        client(server.url() + "/v1", "services=" + Books.class.getName(), "auth.bearer.token=t");
        Books books = context.getBean(Books.class);
        assertThat(books.get("a/b", List.of("x+y", "{z}"), LocalDate.of(2026, 1, 2), "1", "s"))
                .isEqualTo(DUNE);
        assertThat(server.last().target())
                .isEqualTo("/v1/books/a%2Fb?filter%5Ba%5D=x%2By&filter%5Ba%5D=%7Bz%7D&from=2026-01-02");
        assertThat(server.last().headerLines()).contains("Authorization: Bearer t", "X-A: 1", "Cookie: session=s");
        assertThat(books.add(List.of(DUNE)).getBody()).containsExactly(DUNE);
        assertThat(books.maybe()).isEmpty();
        books.form(List.of("a b", "c"));
        assertThat(server.last().text()).isEqualTo("tag=a%20b&tag=c");
        books.upload(new ClassPathResource("logback-test.xml"), DUNE, "é");
        assertThat(server.last().text())
                .contains(
                        "filename=\"logback-test.xml\"",
                        "name=\"book\"\r\nContent-Type: application/json\r\n\r\n" + BOOK,
                        "é");
    }

    @Test
    void anInterfaceHasFuturesTimeoutsAndOurExceptions() {
        CurfewClient api = client(server);
        Books books = api.service(Books.class);
        assertThat(books.later("7").join()).isEqualTo(DUNE);
        assertThat(books.laterEntity().join().getBody()).isEqualTo(DUNE);
        assertThat(books.laterHeaders().join().getContentType()).isEqualTo(MediaType.APPLICATION_JSON);
        assertThat(failureOf(books.later("missing"))).isInstanceOf(StatusException.class);
        assertThatThrownBy(books::quick)
                .isInstanceOf(CallTimeoutException.class)
                .hasMessageContaining("100 ms");
        books.later("hang").cancel(false);
        assertAllGivenBack(api);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.service(Runnable.class))
                .withMessageContaining("@HttpExchange");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRestClientGainsTheChainAndKeepsItsExceptions(boolean cache) {
        CurfewClient api = client(
                server.url() + "/v1",
                "auth.bearer.token=t",
                "retry.max-retries=1",
                "call-timeout=1s",
                "json.naming=lower-case",
                "cache.enabled=" + cache);
        RestClient rest = api.restClient();
        assertThat(rest.put().uri("/{id}/flaky", "a b").body(DUNE).retrieve().body(Book.class))
                .isEqualTo(DUNE);
        assertThat(server.targets()).containsExactly("/v1/a%20b/flaky", "/v1/a%20b/flaky");
        assertThat(server.last().headerLines())
                .contains(
                        "Authorization: Bearer t",
                        "Content-Length: " + BOOK.length(),
                        "Content-Type: application/json");
        assertThatThrownBy(() -> rest.get().uri("/missing").retrieve().body(String.class))
                .isInstanceOf(HttpClientErrorException.NotFound.class)
                .hasMessageContaining("no such book");
        for (String stall : List.of("/hang", "/drip")) {
            assertThatThrownBy(() -> rest.get().uri(stall).retrieve().body(String.class))
                    .isInstanceOf(ResourceAccessException.class)
                    .hasCauseInstanceOf(CallTimeoutException.class);
        }
        MultiValueMap<String, Object> parts =
                MultiValueMap.fromSingleValue(Map.of("f", new ClassPathResource("logback-test.xml")));
        rest.post().body(parts).retrieve().toBodilessEntity();
        assertThat(server.last().text())
                .contains(
                        MediaType.parseMediaType(server.last().header("Content-Type"))
                                .getParameter("boundary"),
                        "<configuration>");
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRestClientsBodiesAreItsOwnToConvert(boolean cache) {
        bean("wrapping", BodyTransformer.class, new BodyTransformer() {
            @Override
            public Object beforeEncode(Object body) {
                return Map.of("data", body);
            }

            @Override
            public byte[] beforeBind(byte[] body, HttpHeaders headers) {
                return new byte[0];
            }
        });
        RestClient rest =
                client(server, "cache.enabled=" + cache, "envelope.code=/code").restClient();
        assertThat(rest.post().body(DUNE).retrieve().body(Book.class)).isEqualTo(DUNE);
        assertThat(server.last().text()).isEqualTo(BOOK);
    }

    @Test
    void aRestClientsGetsAreCachedLikeAnyOthers() {
        Server fresh = server(request -> request.reply(200, "" + request.number(), "Cache-Control: max-age=600"));
        RestClient rest = client(fresh, "cache.enabled=true").restClient();
        rest.get().uri("/").retrieve().body(String.class);
        assertThat(rest.get().uri("/").retrieve().body(String.class)).isEqualTo("1");
    }

    @Test
    void aRestClientsResponseStreamsAndMayPassTheSizeLimit() {
        assertThat(client(server, "max-response-size=1B")
                        .restClient()
                        .get()
                        .uri("/drip")
                        .<Integer>exchange(
                                (request, response) -> response.getBody().readNBytes(3).length))
                .isEqualTo(3);
    }

    @Test
    void aRestClientsCallbackMayWriteTheBodyItself() {
        client(server)
                .restClient()
                .post()
                .uri("/")
                .httpRequest(request ->
                        assertThatCode(() -> request.getBody().write('b')).doesNotThrowAnyException())
                .retrieve()
                .toBodilessEntity();
        assertThat(server.last().text()).isEqualTo("b");
    }

    @Test
    void aRestClientsPartsAreNotHeldInMemory() {
        Server server = okServer();
        client(server)
                .restClient()
                .post()
                .body(MultiValueMap.fromSingleValue(Map.of("file", new ByteArrayResource(new byte[9]))))
                .retrieve()
                .toBodilessEntity();
        assertThat(server.last().header("Transfer-Encoding")).isEqualTo("chunked");
    }
}
