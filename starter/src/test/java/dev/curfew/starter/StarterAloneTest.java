package dev.curfew.starter;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.curfew.CurfewClient;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.service.annotation.GetExchange;

/** An application whose only dependency is the starter. */
class StarterAloneTest {
    private static final Book DUNE = new Book(7, "Dune");

    private HttpServer server;

    record Book(int id, String title) {}

    interface Books {
        @GetExchange("/books/{id}")
        Book find(@PathVariable("id") int id);
    }

    @EnableAutoConfiguration
    record Shop(CurfewClient catalog, Books books) {}

    @BeforeEach
    @SuppressWarnings("AddressSelection") // A literal has one address.
    void serve() throws IOException {
        server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        server.createContext("/token", exchange -> reply(exchange, 200, "{\"access_token\":\"t\"}"));
        server.createContext(
                "/books",
                exchange -> reply(
                        exchange,
                        "Bearer t".equals(exchange.getRequestHeaders().getFirst("Authorization")) ? 200 : 401,
                        "{\"id\":7,\"title\":\"Dune\"}"));
        server.start();
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    private static void reply(HttpExchange exchange, int status, String json) throws IOException {
        exchange.getResponseHeaders().set("Content-Type", "application/json");
        exchange.getResponseHeaders().set("Content-Encoding", "gzip");
        exchange.sendResponseHeaders(status, 0);
        try (OutputStream out = new GZIPOutputStream(exchange.getResponseBody())) {
            out.write(json.getBytes(UTF_8));
        }
    }

    private ConfigurableApplicationContext start(String... settings) {
        return new SpringApplicationBuilder(Shop.class)
                .properties("spring.main.banner-mode=off", "logging.level.root=off")
                .properties(
                        "url=http://127.0.0.1:" + server.getAddress().getPort(),
                        "curfew.clients.catalog.base-url=${url}",
                        "curfew.clients.catalog.services=" + Books.class.getName())
                .properties(Stream.of(settings)
                        .map(setting -> "curfew.clients.catalog." + setting)
                        .toArray(String[]::new))
                .run();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "org.apache.hc.client5.http.cache.HttpCacheStorage",
                "io.github.resilience4j.core.Registry",
                "org.brotli.dec.BrotliInputStream",
                "com.github.luben.zstd.Zstd",
                "io.micrometer.core.instrument.MeterRegistry",
                "io.micrometer.context.ContextSnapshot",
                "jakarta.servlet.Filter",
                "org.springframework.data.domain.Pageable",
                "org.springframework.data.redis.core.RedisTemplate",
                "org.springframework.security.core.Authentication",
                "org.springframework.cloud.client.ServiceInstance",
                "org.springframework.boot.actuate.endpoint.Operation",
                "org.springframework.boot.health.contributor.Health",
                "org.springframework.test.context.TestContext"
            })
    void bringsNoOptionalLibrary(String type) {
        assertThat(ClassUtils.isPresent(type, null)).isFalse();
    }

    @Test
    void everyFeatureThatNeedsNoLibraryWorks(@TempDir Path directory) {
        try (ConfigurableApplicationContext application = start(
                "auth.oauth2.token-url=${url}/token",
                "auth.oauth2.client-id=shop",
                "auth.store.path=" + directory.resolve("tokens.json"),
                "retry.max-retries=1",
                "hedge-after=5s",
                "coalesce=true",
                "cookies.enabled=true",
                "logging.level=body")) {
            Shop shop = application.getBean(Shop.class);
            CurfewClient catalog = shop.catalog();

            assertThat(catalog.get("/books/7").query(DUNE).fetch(Book.class)).isEqualTo(DUNE);
            assertThat(catalog.post("/books").body(DUNE).fetchAsync(Book.class).join())
                    .isEqualTo(DUNE);
            assertThat(catalog.restClient().get().uri("/books/7").retrieve().body(Book.class))
                    .isEqualTo(DUNE);
            assertThat(shop.books().find(7)).isEqualTo(DUNE);
        }
    }

    @Test
    void aFeatureThatNeedsALibraryNamesIt() {
        assertThatThrownBy(() -> start("cache.enabled=true", "circuit-breaker.enabled=true", "rate-limit.permits=1"))
                .rootCause()
                .hasMessageContainingAll(
                        "httpclient5-cache", "resilience4j-circuitbreaker", "resilience4j-ratelimiter");
    }
}
