package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.http.HttpEntity;
import org.springframework.http.ResponseEntity;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.CookieValue;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.annotation.HttpExchange;
import org.springframework.web.service.annotation.PostExchange;
import org.springframework.web.util.DefaultUriBuilderFactory;
import org.springframework.web.util.UriBuilderFactory;

/** The less usual arguments and results of an {@code @HttpExchange} interface. */
class InterfacesTest extends Rig {

    interface Books {
        @GetExchange("/{path}")
        CompletableFuture<Optional<Book>> maybe(@PathVariable String path);

        @GetExchange
        CompletableFuture<ResponseEntity<Book>> entity();

        @GetExchange
        CompletableFuture<?> anything();

        @GetExchange("/books/{id}")
        void at(UriBuilderFactory base, @PathVariable int id);

        @GetExchange
        void with(@CookieValue Map<String, String> cookies);

        @GetExchange(version = "2")
        void versioned();

        @PostExchange(contentType = "application/json")
        void json(@RequestBody MultiValueMap<String, String> values);

        @HttpExchange(method = "GET", contentType = "multipart/form-data")
        void labelled();

        @PostExchange
        void shelve(@RequestBody List<Medium> media);

        @GetExchange
        InputStream feed();

        @GetExchange
        Response<InputStream> feedWithStatus();

        @GetExchange("/{path}")
        Response<Book> response(@PathVariable String path);

        @GetExchange
        CompletableFuture<Response<Book>> responseLater();

        @GetExchange
        Response<Void> bodiless();

        @GetExchange
        HttpEntity<Book> plainEntity();

        @GetExchange
        CompletableFuture<HttpEntity<Book>> plainEntityLater();
    }

    interface Shelf<T> {
        @GetExchange
        T[] all();

        @GetExchange
        ResponseEntity<T[]> entity();

        @GetExchange
        CompletableFuture<Response<T[]>> later();
    }

    interface BookShelf extends Shelf<Book> {}

    @JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME)
    interface Medium {}

    record Disc(int tracks) implements Medium {}

    private final Server server =
            server(request -> request.json(request.target().equals("/empty") ? "" : BOOK));

    private Books books() {
        return client(server).service(Books.class);
    }

    @Test
    void aFutureMayHoldAnOptionalAnEntityOrAnything() {
        Books books = books();
        assertThat(books.maybe("dune").join()).contains(DUNE);
        assertThat(books.maybe("empty").join()).isEmpty();
        assertThat(books.entity().join().getBody()).isEqualTo(DUNE);
        assertThat(books.anything().join()).isEqualTo(Map.of("id", 7, "title", "Dune"));
    }

    @Test
    void aResultMayBeCurfewsOwnResponse() {
        Books books = books();
        assertThat(books.response("dune"))
                .returns(DUNE, Response::body)
                .returns(1, Response::attempts)
                .returns(URI.create(server.url() + "/dune"), Response::uri);
        assertThat(books.response("empty").body()).isNull();
        assertThat(books.responseLater().join().body()).isEqualTo(DUNE);
        assertThat(books.bodiless()).returns(200, Response::status).returns(null, Response::body);
    }

    @Test
    void aPlainEntityHoldsTheBodyAndHeaders() {
        Books books = books();
        assertThat(List.of(books.plainEntity(), books.plainEntityLater().join()))
                .allSatisfy(entity -> {
                    assertThat(entity.getBody()).isEqualTo(DUNE);
                    assertThat(entity.getHeaders().getContentLength()).isEqualTo(BOOK.length());
                });
    }

    @Test
    void anArrayOfAParentsTypeVariableHasTheChildsType() {
        BookShelf shelf =
                client(server(request -> request.json("[" + BOOK + "]"))).service(BookShelf.class);
        assertThat(shelf.all()).containsExactly(DUNE);
        assertThat(shelf.entity().getBody()).containsExactly(DUNE);
        assertThat(shelf.later().join().body()).containsExactly(DUNE);
    }

    @Test
    void anArgumentMayGiveTheBase() {
        books().at(new DefaultUriBuilderFactory(server.url() + "/v2"), 7);
        assertThat(server.targets()).containsExactly("/v2/books/7");
    }

    @Test
    void aMultiValueMapThatIsDeclaredJsonIsNotTakenForParts() {
        books().json(MultiValueMap.fromSingleValue(Map.of("a", "b")));
        assertThat(server.last().text()).isEqualTo("{\"a\":[\"b\"]}");
    }

    @ParameterizedTest
    @CsvSource({"session, a; admin=true", "a=b, c"})
    void aCookieCannotBecomeAnother(String name, String value) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> books().with(Map.of(name, value)))
                .withMessageContaining("another cookie");
        assertThat(server.count()).isZero();
    }

    @Test
    void aVersionIsRefusedAndNotDropped() {
        assertThatIllegalArgumentException().isThrownBy(books()::versioned).withMessageContaining("API versions");
    }

    @ParameterizedTest
    @CsvSource({"com.acme.Missing, there is no class", "java.lang.Runnable, not an interface with @HttpExchange methods"
    })
    void aServiceThatIsNoneStopsStartUp(String name, String reason) {
        assertThatThrownBy(() -> client(server, "services=" + name)).hasStackTraceContaining(reason);
    }

    @Test
    void aMultipartContentTypeGivesAGetNoBody() {
        books().labelled();
        assertThat(server.last().body()).isEmpty();
    }

    @Test
    void aBodyIsWrittenAsItsDeclaredType() {
        books().shelve(List.of(new Disc(9)));
        assertThat(server.last().text()).isEqualTo("[{\"@type\":\"Disc\",\"tracks\":9}]");
    }

    @Test
    void aStreamIsReturnedBeforeItsEnd() throws IOException {
        Books books = client(server(request -> request.endless(200, 5))).service(Books.class);
        try (InputStream feed = books.feed();
                InputStream wrapped = books.feedWithStatus().body()) {
            assertThat(List.of(feed.read(), wrapped.read())).containsOnly((int) 'x');
        }
    }
}
