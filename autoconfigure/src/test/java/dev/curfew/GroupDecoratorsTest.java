package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.InputStream;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.cloud.client.circuitbreaker.CircuitBreaker;
import org.springframework.cloud.client.circuitbreaker.CircuitBreakerFactory;
import org.springframework.cloud.client.circuitbreaker.ConfigBuilder;
import org.springframework.cloud.client.circuitbreaker.httpservice.CircuitBreakerRestClientHttpServiceGroupConfigurer;
import org.springframework.cloud.client.circuitbreaker.httpservice.HttpServiceFallback;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.client.support.NotFoundRestClientAdapterDecorator;
import org.springframework.web.client.support.RestClientHttpServiceGroupConfigurer;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.invoker.HttpExchangeAdapter;
import org.springframework.web.service.invoker.HttpExchangeAdapterDecorator;
import org.springframework.web.service.registry.HttpServiceProxyRegistry;
import org.springframework.web.service.registry.ImportHttpServices;

/** The decorators that Spring and Spring Cloud ship for groups of interfaces. */
class GroupDecoratorsTest extends Rig {

    public interface Books {
        @GetExchange("/books/{id}")
        Book find(@PathVariable int id);

        @GetExchange
        Optional<Book> optional();

        @GetExchange
        ResponseEntity<Book> entity();

        @GetExchange
        ResponseEntity<Void> bodiless();

        @GetExchange
        InputStream stream();

        @GetExchange
        void nothing();

        @GetExchange
        HttpHeaders headers();

        @GetExchange
        CompletableFuture<Book> later();
    }

    @ImportHttpServices(group = "api", types = Books.class)
    @ImportHttpServices(group = "other", types = Books.class)
    static class Groups {}

    @BeforeEach
    void importTheGroups() {
        register(ServiceGroupsTest.BootsSupport.class, Groups.class);
    }

    private static RestClientHttpServiceGroupConfigurer decorating(
            Function<HttpExchangeAdapter, HttpExchangeAdapter> decorator) {
        return groups -> groups.filterByName("api")
                .forEachProxyFactory((group, proxies) -> proxies.exchangeAdapterDecorator(decorator));
    }

    private void dismissNotFound() {
        bean(
                "dismiss",
                RestClientHttpServiceGroupConfigurer.class,
                decorating(NotFoundRestClientAdapterDecorator::new));
    }

    private Server answering(int status) {
        return server(
                request -> request.reply(status, "{\"title\":\"No such book\"}", "Content-Type: application/json"));
    }

    private Books books(Server server, String... settings) {
        client(server, settings);
        return group("api");
    }

    private Books group(String name) {
        return context.getBean(HttpServiceProxyRegistry.class).getClient(name, Books.class);
    }

    @Test
    void springsDecoratorTakesA404ForNoResult() {
        dismissNotFound();
        Books books = books(answering(404));

        assertThat(books.find(7)).isNull();
        assertThat(books.optional()).isEmpty();
        assertThat(books.stream()).isNull();
        assertThat(books.entity()).isEqualTo(ResponseEntity.notFound().build());
        assertThat(books.bodiless().getStatusCode()).isEqualTo(HttpStatus.NOT_FOUND);
        assertAllGivenBack(context.getBean("api", CurfewClient.class));
    }

    @Test
    void methodsThatItDoesNotCoverKeepCurfewsException() {
        dismissNotFound();
        Books books = books(answering(404));

        assertThatExceptionOfType(StatusException.class).isThrownBy(books::nothing);
        assertThatExceptionOfType(StatusException.class).isThrownBy(books::headers);
        assertThatThrownBy(() -> books.later().join()).cause().isInstanceOf(StatusException.class);
    }

    @Test
    void anotherStatusStillFails() {
        dismissNotFound();
        Books books = books(answering(410));

        assertThatExceptionOfType(StatusException.class).isThrownBy(books::optional);
    }

    @Test
    void aGroupWithoutItStillFails() {
        Server server = answering(404);
        dismissNotFound();
        properties("curfew.clients.other.base-url=" + server.url());
        client(server);

        assertThatExceptionOfType(StatusException.class).isThrownBy(group("other")::optional);
    }

    @Test
    void a404FromTheTokenEndpointIsNotAMissingBook() {
        dismissNotFound();
        Books books = books(
                okServer(),
                "auth.oauth2.token-url=" + answering(404).url(),
                "auth.oauth2.client-id=id",
                "auth.oauth2.client-secret=secret");

        assertThatExceptionOfType(TokenRefreshException.class).isThrownBy(books::optional);
    }

    @ParameterizedTest
    @ValueSource(strings = {"api", "other"})
    void a404ThatAnInterceptorGotFromACallOfItsOwnIsNotAMissingBook(String client) {
        Server server = answering(404);
        dismissNotFound();
        properties("curfew.clients.other.base-url=" + server.url());
        bean("lookup", Interceptor.class, (request, chain) -> {
            if (!request.uri().getPath().equals("/tenant")) {
                context.getBean(client, CurfewClient.class).get("/tenant").send();
            }
            return chain.proceed(request);
        });
        Books books = books(server);

        assertThatExceptionOfType(StatusException.class)
                .isThrownBy(books::optional)
                .withMessageContaining("/tenant");
    }

    @Test
    void itIsFoundBetweenOtherDecorators() {
        bean("inner", RestClientHttpServiceGroupConfigurer.class, decorating(HttpExchangeAdapterDecorator::new));
        dismissNotFound();
        bean("outer", RestClientHttpServiceGroupConfigurer.class, decorating(HttpExchangeAdapterDecorator::new));

        assertThat(books(answering(404)).optional()).isEmpty();
    }

    @AutoConfiguration(afterName = "dev.curfew.autoconfigure.CurfewAutoConfiguration")
    static class LaterStarter {
        @Bean
        RestClientHttpServiceGroupConfigurer dismiss() {
            return decorating(NotFoundRestClientAdapterDecorator::new);
        }
    }

    @ImportAutoConfiguration(LaterStarter.class)
    static class WithLaterStarter {}

    @Test
    void itMayComeFromAStarterThatIsConfiguredLater() {
        register(WithLaterStarter.class);

        assertThat(books(answering(404)).optional()).isEmpty();
    }

    public static class Fallbacks {
        public Book find(Throwable failure, int id) {
            return new Book(id, failure.getClass().getSimpleName());
        }
    }

    @HttpServiceFallback(value = Fallbacks.class, group = "api")
    static class WithFallbacks {
        @Bean
        CircuitBreakerRestClientHttpServiceGroupConfigurer breakers() {
            return new CircuitBreakerRestClientHttpServiceGroupConfigurer(new NeverOpen());
        }
    }

    /** Spring Cloud ships its breakers apart from the decorator that uses them. */
    static class NeverOpen extends CircuitBreakerFactory<Object, ConfigBuilder<Object>> implements CircuitBreaker {
        @Override
        public CircuitBreaker create(String id) {
            return this;
        }

        @Override
        protected ConfigBuilder<Object> configBuilder(String id) {
            return Object::new;
        }

        @Override
        public void configureDefault(Function<String, Object> configuration) {}

        @Override
        public <T> T run(Supplier<T> call, Function<Throwable, T> fallback) {
            try {
                return call.get();
            } catch (RuntimeException e) {
                return fallback.apply(e);
            }
        }
    }

    @Test
    void springCloudsFallbackGetsCurfewsExceptionAndTheArguments() {
        register(WithFallbacks.class);

        Books books = books(server(Conversation::hang), "call-timeout=200ms");

        assertThat(books.find(9)).isEqualTo(new Book(9, "CallTimeoutException"));
    }

    @Test
    void springCloudsFallbackLeavesAnAnswerAlone() {
        register(WithFallbacks.class);

        assertThat(books(okServer()).find(7)).isEqualTo(DUNE);
    }
}
