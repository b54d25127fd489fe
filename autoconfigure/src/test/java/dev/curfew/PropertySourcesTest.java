package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.env.ConfigTreePropertySource;
import org.springframework.boot.support.SystemEnvironmentPropertySourceEnvironmentPostProcessor;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.test.context.DynamicPropertyRegistrar;
import org.springframework.test.context.support.DynamicPropertyRegistrarBeanInitializer;
import org.springframework.util.Assert;

/** Curfew matches keys itself, and must still find a setting wherever Boot's binder would. */
class PropertySourcesTest extends Rig {

    private static final String API = "curfew.clients.api.";

    private final Server server = okServer();

    private void first(PropertySource<?> source) {
        setUp(application -> application.getEnvironment().getPropertySources().addFirst(source));
    }

    /** Like a secret store or JNDI, it answers for a name and cannot list them. */
    private static PropertySource<?> unlisted(String name, Function<String, Object> values) {
        return new PropertySource<>(name) {
            @Override
            public Object getProperty(String key) {
                return values.apply(key);
            }
        };
    }

    @ParameterizedTest
    @CsvSource({"shop, SHOP_", "shop_, SHOP_", "my.shop, MY_SHOP_", "my-shop, MYSHOP_", "my-shop, MY_SHOP_"})
    void withAnEnvironmentPrefixOnlyItsVariablesCount(String prefix, String start) {
        SpringApplication shop = new SpringApplication();
        shop.setEnvironmentPrefix(prefix);
        Map<String, Object> variables = Map.of(
                start + "CURFEW_CLIENTS_API_BASEURL",
                server.url(),
                "CURFEW_CLIENTS_API_AUTH_BEARER_TOKEN",
                "of another application",
                "X" + start + "CURFEW_CLIENTS_OTHER_BASEURL",
                server.url());
        setUp(application -> {
            application
                    .getEnvironment()
                    .getPropertySources()
                    .replace("systemEnvironment", new SystemEnvironmentPropertySource("systemEnvironment", variables));
            new SystemEnvironmentPropertySourceEnvironmentPostProcessor()
                    .postProcessEnvironment(application.getEnvironment(), shop);
        });
        CurfewClients clients = start();
        assertThat(clients.names()).containsExactly("api");
        clients.get("api").get("/").send();
        assertThat(server.last().header("Authorization")).isNull();
    }

    @Test
    void aSourceThatCannotListItsNamesIsAskedInItsRank() throws IOException {
        Server busy = server(request -> request.reply(request.number() == 1 ? 409 : 200, ""));
        properties(API + "base-url=" + refusingUrl(), API + "headers.X-Tenant=file", API + "retry.max-retries=1");
        first(unlisted(
                "store",
                Map.of(
                        API + "base-url",
                        busy.url(),
                        API + "headers.X-Tenant",
                        "store",
                        API + "auth.bearer.token",
                        "secret",
                        API + "retry.statuses[0]",
                        "500",
                        API + "retry.statuses[1]",
                        "409",
                        "curfew.defaults.deadline-header",
                        "X-Store")::get));
        first(new MapPropertySource("top", Map.of("curfew.defaults.deadlineHeader", "X-Top")));

        start().get("api").get("/").send();
        assertThat(busy.count()).isEqualTo(2);
        assertThat(busy.last().headerLines()).contains("X-Tenant: store", "Authorization: Bearer secret");
        assertThat(busy.last().header("X-Top")).isNotNull();
        assertThat(busy.last().header("X-Store")).isNull();
    }

    @Test
    void itsBadValueIsBlamedOnIt() {
        first(unlisted("store", Map.of(API + "call-timeout", "soon")::get));
        assertThatThrownBy(() -> client(server)).hasStackTraceContaining(API + "call-timeout (store): 'soon' is not");
    }

    @Test
    void itMayThrowForANameThatItLacks() {
        first(unlisted("strict", key -> {
            Assert.state(!key.startsWith(API), "no such key");
            return null;
        }));
        assertThat(client(server).get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void thePartsOfACompositeKeepTheirRank() throws IOException {
        CompositePropertySource remote = new CompositePropertySource("remote");
        remote.addPropertySource(new MapPropertySource("profile", Map.of(API + "base-url", server.url())));
        remote.addPropertySource(new MapPropertySource("common", Map.of(API + "baseUrl", refusingUrl())));
        first(remote);
        assertThat(start().get("api").get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void aCompositeMayDecryptWhatItsPartsHold() {
        CompositePropertySource remote = new CompositePropertySource("remote") {
            @Override
            public Object getProperty(String name) {
                return super.getProperty(name) instanceof String text ? text.replace("sealed", "open") : null;
            }
        };
        remote.addPropertySource(new MapPropertySource("part", Map.of(API + "auth.bearer.token", "sealed")));
        first(remote);
        client(server).get("/").send();
        assertThat(server.last().header("Authorization")).isEqualTo("Bearer open");
    }

    @Test
    void mountedSecrets(@TempDir Path mount) throws IOException {
        Files.writeString(
                Files.createDirectories(mount.resolve("curfew/clients/api/auth/bearer"))
                        .resolve("token"),
                "secret\n");
        first(new ConfigTreePropertySource("mount", mount));
        client(server).get("/").send();
        assertThat(server.last().header("Authorization")).isEqualTo("Bearer secret");
    }

    /** As a container's port is, which Testcontainers refuses to tell before the container runs. */
    @ParameterizedTest
    @CsvSource({"curfew.clients.api.base-url", "container.url"})
    void aValueIsNotAskedForBeforeBeansAreMade(String key) {
        AtomicBoolean started = new AtomicBoolean();
        properties(API + "base-url=${container.url}");
        first(new MapPropertySource("dynamic", Map.of(key, "")) {
            @Override
            public Object getProperty(String name) {
                Assert.state(started.get() || !name.equals(key), "the container has not started");
                return name.equals(key) ? server.url() : null;
            }
        });
        register(DynamicPropertyRegistrarBeanInitializer.class);
        bean("container", DynamicPropertyRegistrar.class, registry -> {
            started.set(true);
            registry.add(API + "auth.bearer.token", () -> "late");
        });
        start();
        context.getBean("api", CurfewClient.class).get("/").send();
        assertThat(server.last().header("Authorization")).isEqualTo("Bearer late");
    }
}
