package dev.curfew;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.autoconfigure.CurfewAutoConfiguration;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.NoUniqueBeanDefinitionException;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.http.converter.autoconfigure.HttpMessageConvertersAutoConfiguration;
import org.springframework.boot.jackson.autoconfigure.JacksonAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.context.runner.ReactiveWebApplicationContextRunner;
import org.springframework.context.annotation.Bean;

class BeansTest extends Rig {

    record ByName(
            CurfewClient billing,
            CurfewClient orderApi,
            @Qualifier("order-api") CurfewClient other) {}

    record Vague(CurfewClient client) {}

    private static final String[] TWO = {
        "curfew.clients.billing.base-url=http://127.0.0.1:1", "curfew.clients.order-api.base-url=http://127.0.0.1:2"
    };

    @Test
    void clientsAreInjectedByParameterNameOrQualifier() {
        register(ByName.class);
        CurfewClients clients = start(TWO);
        ByName user = context.getBean(ByName.class);
        assertThat(user.billing().name()).isEqualTo("billing");
        assertThat(user.orderApi()).isSameAs(user.other()).isSameAs(clients.get("orderApi"));
        assertThat(clients.names()).containsExactly("billing", "order-api");
        assertThat(context.getBeanFactory()
                        .getBeanDefinition("billing")
                        .getResolvableType()
                        .toClass())
                .isEqualTo(CurfewClient.class);
    }

    @AutoConfiguration(after = CurfewAutoConfiguration.class)
    static class Library {
        @Bean
        @ConditionalOnBean(CurfewClient.class)
        String byBean() {
            return "unseen";
        }

        @Bean
        @ConditionalOnProperty("curfew.clients.billing.base-url")
        String byProperty(CurfewClient billing) {
            return billing.name();
        }
    }

    @Test
    void aLibraryFindsAClientByItsPropertyButNotByABeanCondition() {
        new ApplicationContextRunner()
                .withPropertyValues(TWO)
                .withConfiguration(AutoConfigurations.of(CurfewAutoConfiguration.class, Library.class))
                .run(application -> assertThat(application.getBeansOfType(String.class))
                        .isEqualTo(Map.of("byProperty", "billing")));
    }

    @Test
    void noClientIsPrimary() {
        register(Vague.class);
        assertThatThrownBy(() -> start(TWO)).hasRootCauseInstanceOf(NoUniqueBeanDefinitionException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"order-api", "orderApi"})
    void theApplicationsOwnClientWins(String name) {
        CurfewClient own = client("http://127.0.0.1:3");
        bean(name, CurfewClient.class, own);
        start(TWO);
        assertThat(context.getBean("order-api")).isSameAs(own).isSameAs(context.getBean("orderApi"));
    }

    @Test
    void aBeanOfAnotherTypeWithTheNameIsAClearError() {
        bean("billing", StringBuilder.class, new StringBuilder());
        assertThatThrownBy(() -> start(TWO))
                .hasMessageContainingAll("curfew.clients.billing", "java.lang.StringBuilder", "Rename");
    }

    @Test
    void eachClientHasItsOwnPool() {
        Server server = okServer();
        CurfewClients clients =
                start("curfew.defaults.base-url=" + server.url(), "curfew.clients.a=", "curfew.clients.b=");
        clients.get("a").get("/").send();
        assertThat(clients.get("a").stats().idle()).isOne();
        assertThat(clients.get("b").stats().idle()).isZero();
    }

    @Test
    void aClientThatAnInterceptorCreatesIsWiredBeforeItsFirstCall() {
        Server server = okServer();
        AtomicInteger made = new AtomicInteger();
        setUp(application -> {
            application.registerBean("creator", Interceptor.class, () -> {
                application.getBean(CurfewClients.class).create("tenant", Map.of("base-url", server.url()));
                return (request, chain) -> chain.proceed(request.withHeader("X-Creator", "1"));
            });
            application.registerBean(
                    "counted",
                    Interceptor.class,
                    () -> {
                        made.incrementAndGet();
                        return (request, chain) -> chain.proceed(request);
                    },
                    definition -> definition.setScope(BeanDefinition.SCOPE_PROTOTYPE));
        });
        CurfewClient tenant = start().get("tenant");
        int atStart = made.get();
        tenant.get("/").send();
        assertThat(server.last().header("X-Creator")).isEqualTo("1");
        assertThat(made).as("the first call asks for no bean").hasValue(atStart);
    }

    @Test
    void aDerivedClientSharesThePoolAndLeavesCredentialsAtHome() {
        Server home = okServer();
        Server away = okServer();
        CurfewClient api = client(home.url() + "/v1", "auth.bearer.token=secret", "headers.X-Key=k", "query.key=k");
        api.get("/a").send();
        api.derive(it -> it.baseUrl("admin").header("X-Key", null).header("X-New", "n"))
                .get("/b")
                .send();
        assertThat(home.last().target()).isEqualTo("/v1/admin/b?key=k");
        assertThat(home.last().headerLines())
                .contains("Authorization: Bearer secret", "X-New: n")
                .doesNotContain("X-Key: k");
        assertThat(home.connections()).isOne();

        api.derive(it -> it.header("X-Own", "o").baseUrl(away.url())).get("/c").send();
        assertThat(away.last().target()).isEqualTo("/c");
        assertThat(away.last().headerLines())
                .contains("X-Own: o")
                .noneMatch(line -> line.contains("secret") || line.contains("X-Key"));
        assertThat(timeoutOf(api.derive(it -> it.baseUrl(
                                                server(Conversation::hang).url())
                                        .callTimeout(ofMillis(100)))
                                .get("/"))
                        .timeout())
                .isEqualTo(ofMillis(100));
    }

    @Test
    void lazyInitialisationStillChecksTheSettingsAndCalls() {
        setUp(application -> application.addBeanFactoryPostProcessor(new LazyInitializationBeanFactoryPostProcessor()));
        client(okServer());
        assertThat(context.getBean("api", CurfewClient.class).get("/").fetch(Book.class))
                .isEqualTo(DUNE);
        assertThatThrownBy(() -> client("nope")).rootCause().hasMessageContaining("base-url");
        assertThat(context.isActive()).isFalse();
    }

    @Test
    void aReactiveApplicationUsesItsOwnMapper() {
        Server server = server(request -> request.reply(200, request.body()));
        new ReactiveWebApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(
                        CurfewAutoConfiguration.class,
                        JacksonAutoConfiguration.class,
                        HttpMessageConvertersAutoConfiguration.class))
                .withPropertyValues(
                        "curfew.clients.api.base-url=" + server.url(),
                        "spring.jackson.property-naming-strategy=UPPER_CAMEL_CASE")
                .run(reactive -> assertThat(reactive.getBean(CurfewClient.class)
                                .post("/")
                                .body(DUNE)
                                .fetch(String.class))
                        .isEqualTo("{\"Id\":7,\"Title\":\"Dune\"}"));
    }
}
