package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.http.client.autoconfigure.HttpClientAutoConfiguration;
import org.springframework.boot.http.client.autoconfigure.imperative.ImperativeHttpClientAutoConfiguration;
import org.springframework.boot.http.client.autoconfigure.service.HttpServiceClientPropertiesAutoConfiguration;
import org.springframework.boot.restclient.autoconfigure.RestClientAutoConfiguration;
import org.springframework.boot.restclient.autoconfigure.service.HttpServiceClientAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.DependsOn;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.client.support.RestClientHttpServiceGroupConfigurer;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.annotation.HttpExchange;
import org.springframework.web.service.invoker.HttpExchangeAdapterDecorator;
import org.springframework.web.service.invoker.HttpRequestValues;
import org.springframework.web.service.registry.HttpServiceProxyRegistry;
import org.springframework.web.service.registry.ImportHttpServices;

/** Spring's {@code @ImportHttpServices}, beside Boot's own support for it. */
class ServiceGroupsTest extends Rig {

    record Page(int number) {}

    public interface Books {
        @GetExchange("/books/{id}")
        Book find(@PathVariable int id);

        @GetExchange("/books")
        CompletableFuture<Book> newest(@RequestParam("from[0]") LocalDate from);

        @GetExchange("/books")
        void list(Page page, @RequestParam String lang);

        @GetExchange("/hurried")
        @CallTimeout("200ms")
        void hurried();
    }

    @HttpExchange("/base")
    interface OnlyAPrefix {}

    interface Shelf<T> {
        @GetExchange
        T[] array();

        @GetExchange
        List<T> list();
    }

    interface BookShelf extends Shelf<Book> {}

    interface PageShelf extends Shelf<Page> {}

    @CallTimeout("1m")
    interface SlowShelf extends Shelf<Book> {}

    @ImportAutoConfiguration({
        HttpClientAutoConfiguration.class,
        ImperativeHttpClientAutoConfiguration.class,
        RestClientAutoConfiguration.class,
        HttpServiceClientPropertiesAutoConfiguration.class,
        HttpServiceClientAutoConfiguration.class
    })
    static class BootsSupport {}

    @ImportHttpServices(
            group = "api",
            types = {Books.class, BookShelf.class, OnlyAPrefix.class})
    static class ApiGroup {}

    @ImportHttpServices(group = "orderApi", types = Books.class)
    static class OrdersGroup {}

    @ImportHttpServices(group = "api", types = PageShelf.class)
    static class WithPageShelf {}

    @ImportHttpServices(group = "api", types = SlowShelf.class)
    static class WithSlowShelf {}

    @ImportHttpServices(group = "api", types = SpringClientsTest.Reactive.class)
    static class WithReactive {}

    @BeforeEach
    void importTheGroup() {
        register(BootsSupport.class, ApiGroup.class);
    }

    private <S> S service(Class<S> type, Server server, String... settings) {
        client(server, settings);
        return context.getBean(type);
    }

    private Book findIn(String group) {
        return context.getBean(HttpServiceProxyRegistry.class)
                .getClient(group, Books.class)
                .find(7);
    }

    @Test
    void aGroupWithAClientsNameRunsThroughItsChain() {
        Server server = okServer();
        bean("tenant", Interceptor.class, (request, chain) -> chain.proceed(request.withHeader("X-Tenant", "acme")));

        assertThat(service(Books.class, server, "auth.bearer.token=t").find(7)).isEqualTo(DUNE);

        assertThat(server.targets()).containsExactly("/books/7");
        assertThat(server.last().headerLines()).contains("Authorization: Bearer t", "X-Tenant: acme");
    }

    @Test
    void itsMethodsAreWrittenAndAnsweredLikeThoseOfAService() {
        Server server = okServer();

        assertThat(service(Books.class, server).newest(LocalDate.of(2026, 1, 2)).join())
                .isEqualTo(DUNE);

        assertThat(server.targets()).containsExactly("/books?from%5B0%5D=2026-01-02");
    }

    @Test
    void theClientsDeadlineEndsItsCalls() {
        Books books = service(Books.class, server(Conversation::hang), "call-timeout=200ms");

        assertThatExceptionOfType(CallTimeoutException.class).isThrownBy(() -> books.find(7));
    }

    @Test
    void aMethodMayHaveItsOwnDeadline() {
        Books books = service(Books.class, server(Conversation::hang), "call-timeout=10m");

        assertThatExceptionOfType(CallTimeoutException.class).isThrownBy(books::hurried);
    }

    @Test
    void eachGroupHasItsOwnClientInEitherSpelling() {
        Server api = okServer();
        Server orders = okServer();
        register(OrdersGroup.class);
        properties("curfew.clients.order-api.base-url=" + orders.url() + "/v2");
        client(api);

        findIn("api");
        findIn("orderApi");

        assertThat(api.targets()).containsExactly("/books/7");
        assertThat(orders.targets()).containsExactly("/v2/books/7");
    }

    @Test
    void anyOtherGroupStaysBoots() {
        Server orders = okServer();
        register(OrdersGroup.class);
        properties("spring.http.serviceclient.orderApi.base-url=" + orders.url());
        client(okServer(), "auth.bearer.token=t");

        assertThat(findIn("orderApi")).isEqualTo(DUNE);

        assertThat(orders.last().header("Authorization")).isNull();
    }

    @Test
    void bootsSettingsForAClientsGroupStopStartUp() {
        register(OrdersGroup.class);
        properties("spring.http.serviceclient.orderApi.read-timeout=1s", "curfew.clients.order-api.call-timeout=1s");

        assertThatThrownBy(() -> client(okServer()))
                .rootCause()
                .hasMessageContainingAll("spring.http.serviceclient.orderApi", "curfew.clients.order-api", "rename");
    }

    static class OwnClient {
        @Bean
        CurfewClient api(CurfewClients clients) {
            return clients.get("api").derive(it -> it.baseUrl("/own"));
        }
    }

    @Test
    void theApplicationsOwnBeanOfTheClientWins() {
        Server server = okServer();
        register(OwnClient.class);

        service(Books.class, server).find(7);

        assertThat(server.targets()).containsExactly("/own/books/7");
    }

    @Test
    void aConfigurersResolversProcessorsAndDecoratorsApply() {
        Server server = okServer();
        List<String> decorated = new ArrayList<>();
        bean(
                "paging",
                RestClientHttpServiceGroupConfigurer.class,
                groups -> groups.forEachProxyFactory((group, proxies) -> proxies.customArgumentResolver(
                                (argument, parameter, values) -> {
                                    if (argument instanceof Page page) {
                                        values.addRequestParameter("page", String.valueOf(page.number()));
                                    }
                                    return argument instanceof Page;
                                })
                        .httpRequestValuesProcessor(
                                (method, parameters, arguments, values) -> values.addRequestParameter("via[0]", "a&b"))
                        .exchangeAdapterDecorator(adapter -> new HttpExchangeAdapterDecorator(adapter) {
                            @Override
                            public void exchange(HttpRequestValues values) {
                                decorated.add(values.getUriTemplate());
                                super.exchange(values);
                            }
                        })));

        service(Books.class, server).list(new Page(2), "en");

        assertThat(server.targets()).containsExactly("/books?page=2&lang=en&via%5B0%5D=a%26b");
        assertThat(decorated).containsExactly("/books");
    }

    /** It comes after the proxies, as it does when a bean that was made earlier injects another interface. */
    @DependsOn("httpServiceProxyRegistry")
    record Farewell(Books books) implements Interceptor, DisposableBean {
        @Override
        public RawResponse intercept(Request request, Chain chain) {
            return chain.proceed(request);
        }

        @Override
        public void destroy() {
            books.find(9);
        }
    }

    @Test
    void anInterceptorMayInjectAnInterfaceAndCallItWhenDestroyed() {
        Server server = okServer();
        register(Farewell.class);
        service(Books.class, server).find(7);

        context.close();

        assertThat(server.targets()).containsExactly("/books/7", "/books/9");
    }

    @Test
    void anInheritedArrayHasTheInterfacesElementType() {
        BookShelf shelf = service(BookShelf.class, server(request -> request.json("[" + BOOK + "]")));

        assertThat(shelf.array()).containsExactly(DUNE);
    }

    @Test
    void anArrayThatTwoInterfacesInheritIsRefusedButAListIsNot() {
        Server server = server(request -> request.json("[" + BOOK + "]"));
        register(WithPageShelf.class);
        BookShelf shelf = service(BookShelf.class, server);

        assertThatIllegalArgumentException().isThrownBy(shelf::array).withMessageContainingAll("Shelf", "List");
        assertThat(server.count()).isZero();
        assertThat(shelf.list()).containsExactly(DUNE);
    }

    @Test
    void aMethodThatInheritsTwoDeadlinesStopsStartUp() {
        register(WithSlowShelf.class);

        assertThatThrownBy(() -> client(okServer()))
                .rootCause()
                .hasMessageContainingAll("BookShelf", "SlowShelf", "@CallTimeout");
    }

    @Test
    void aReactiveMethodStopsStartUp() {
        register(WithReactive.class);

        assertThatThrownBy(() -> client(okServer()))
                .rootCause()
                .hasMessageContainingAll("Reactive.", "CompletableFuture");
    }
}
