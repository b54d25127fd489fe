package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.WebApp;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.data.domain.Sort.Order;
import org.springframework.data.web.PageableDefault;
import org.springframework.data.web.PagedModel;
import org.springframework.data.web.config.EnableSpringDataWebSupport;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.support.RestClientHttpServiceGroupConfigurer;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.annotation.PostExchange;
import org.springframework.web.service.registry.ImportHttpServices;

/** Spring Data's {@code Pageable} and {@code Sort} as parameters. */
class PagingTest extends Rig {

    private static final Sort SORT = Sort.by(Order.desc("author.name").ignoreCase(), Order.asc("id"));
    private static final Pageable THIRD = PageRequest.of(2, 5, SORT);
    private static final String ORDERS = "sort=author.name,desc,ignorecase&sort=id,asc";

    private final Server server = okServer();

    public interface Shared {
        @GetExchange("/one")
        String one(@PageableDefault(size = 9) Pageable pageable, @RequestParam String title);

        @GetExchange("/two")
        String two(@Qualifier("books") Pageable books, @Qualifier("authors") Sort authors);
    }

    @RestController
    @EnableSpringDataWebSupport
    static class Reader implements Shared {
        @Override
        public String one(Pageable pageable, String title) {
            return List.of(pageable, title).toString();
        }

        @Override
        public String two(@Qualifier("books") Pageable books, @Qualifier("authors") Sort authors) {
            return List.of(books, authors).toString();
        }

        @GetMapping("/books")
        PagedModel<Book> books(Pageable pageable) {
            Page<Book> page = new PageImpl<>(List.of(DUNE), pageable, 11);
            return new PagedModel<>(page);
        }
    }

    record BookPage(List<Book> content, PagedModel.PageMetadata page) {}

    @Test
    void aControllerReadsWhatTheCallerMeant() {
        CurfewClient api = client(WebApp.url(closing(WebApp.start(Reader.class))));
        Shared shared = api.service(Shared.class);

        assertThat(shared.one(THIRD, "Dune")).isEqualTo(List.of(THIRD, "Dune").toString());
        assertThat(shared.one(null, "Dune"))
                .isEqualTo(List.of(Pageable.ofSize(9), "Dune").toString());
        assertThat(shared.two(THIRD, Sort.by("desc")))
                .isEqualTo(List.of(THIRD, Sort.by("desc")).toString());
        assertThat(api.get("/books").query(THIRD).fetch(BookPage.class))
                .isEqualTo(new BookPage(List.of(DUNE), new PagedModel.PageMetadata(5, 2, 11, 3)));
    }

    private String sent(Call call) {
        call.send();
        return lastQuery();
    }

    private String lastQuery() {
        return server.last().decodedTarget().replaceFirst("^[^?]*\\??", "");
    }

    record Search(String title, Sort sort) {}

    @ParameterizedTest
    @ValueSource(strings = {"repeat", "brackets", "indices", "comma"})
    void eachOrderRepeatsTheNameWhateverTheFormatOfArrays(String arrays) {
        CurfewClient api = client(server, "params.arrays=" + arrays);

        assertThat(sent(api.get("/").query(THIRD))).isEqualTo("page=2&size=5&" + ORDERS);
        assertThat(sent(api.get("/").query(SORT))).isEqualTo(ORDERS);
        assertThat(sent(api.get("/").query(new Search("Dune", SORT)))).isEqualTo("title=Dune&" + ORDERS);
        assertThat(sent(api.get("/").query("by", SORT))).isEqualTo(ORDERS.replace("sort", "by"));
        assertThat(sent(api.get("/").query("by", Order.desc("id")))).isEqualTo("by=id,desc");
    }

    @Test
    void whatIsNotAskedForLeavesTheClientsDefault() {
        CurfewClient api = client(server, "query.size=50", "query.sort=id");

        assertThat(sent(api.get("/").query(Pageable.unpaged())).split("&", -1))
                .containsExactlyInAnyOrder("size=50", "sort=id");
        assertThat(sent(api.get("/").query(Pageable.unpaged(SORT)))).isEqualTo("size=50&" + ORDERS);
        assertThat(sent(api.get("/").query(Pageable.ofSize(5)))).isEqualTo("sort=id&page=0&size=5");
    }

    static final class FromRowSeven extends PageRequest {
        private static final long serialVersionUID = 1L;

        FromRowSeven() {
            super(1, 5, Sort.unsorted());
        }

        @Override
        public long getOffset() {
            return 7;
        }
    }

    static Stream<List<Object>> unwritable() {
        return Stream.of(
                List.of(new FromRowSeven(), "offset 7"),
                List.of(Sort.by(Order.asc("id").nullsLast()), "NULLS_LAST"),
                List.of(PageRequest.of(0, 5, Sort.by("id,secret")), "comma"));
    }

    @ParameterizedTest
    @MethodSource("unwritable")
    void whatTheServerWouldReadAsSomethingElseIsRefused(List<Object> valueAndCause) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> client(server).get("/").query(valueAndCause.get(0)))
                .withMessageContaining((String) valueAndCause.get(1));
    }

    interface Books {
        @GetExchange
        void list(Optional<Pageable> pageable);

        @GetExchange
        void asOneValue(@RequestParam Sort sort);

        @PostExchange
        void asBody(@RequestBody Order order);
    }

    @Test
    void anArgumentIsPagingOnlyIfNoAnnotationSaysWhereItGoes() {
        Books books = client(server).service(Books.class);

        books.list(Optional.of(THIRD));
        assertThat(lastQuery()).isEqualTo("page=2&size=5&" + ORDERS);
        books.list(Optional.empty());
        assertThat(lastQuery()).isEmpty();
        books.asBody(Order.asc("id"));
        assertThat(lastQuery()).isEmpty();
        assertThat(server.last().text()).contains("\"property\":\"id\"");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> books.asOneValue(SORT))
                .withMessageContainingAll(Sort.class.getName(), "no annotation");
    }

    @ImportHttpServices(group = "api", types = Shared.class)
    static class Group {}

    @Test
    void aGroupsOwnResolverComesFirst() {
        register(ServiceGroupsTest.BootsSupport.class, Group.class);
        bean(
                "own",
                RestClientHttpServiceGroupConfigurer.class,
                groups -> groups.forEachProxyFactory((group, proxies) ->
                        proxies.customArgumentResolver((argument, parameter, values) -> {
                            if (argument instanceof Sort) {
                                values.addRequestParameter("by", "mine");
                            }
                            return argument instanceof Sort;
                        })));
        client(server);

        context.getBean(Shared.class).two(Pageable.ofSize(5), SORT);

        assertThat(lastQuery()).isEqualTo("books_page=0&books_size=5&by=mine");
    }
}
