package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** People write the largest value of a type to mean no limit. */
class LargestSettingsTest extends Rig {

    static Stream<String> largest() {
        Stream<String> durations = Stream.of(
                        "call-timeout",
                        "attempt-timeout",
                        "connect-timeout",
                        "socket-timeout",
                        "pool.acquire-timeout",
                        "pool.idle-timeout",
                        "pool.time-to-live",
                        "auth.refresh.ahead",
                        "auth.refresh.timeout",
                        "retry.max-backoff",
                        "retry.max-retry-after",
                        "hedge-after",
                        "circuit-breaker.wait-duration-in-open-state",
                        "rate-limit.max-wait",
                        "rate-limit.period",
                        "cache.ttl")
                .map(key -> key + "=" + Long.MAX_VALUE + "s");
        Stream<String> sizes = Stream.of(
                        "max-request-size",
                        "max-response-size",
                        "cache.max-entry-size",
                        "cache.max-size",
                        "logging.max-body-size")
                .map(key -> key + "=" + Long.MAX_VALUE);
        Stream<String> counts = Stream.of(
                        "pool.max-connections",
                        "retry.max-retries",
                        "retry.budget-reserve",
                        "circuit-breaker.minimum-number-of-calls",
                        "rate-limit.permits",
                        "max-redirects")
                .map(key -> key + "=" + Integer.MAX_VALUE);
        return Stream.of(durations, sizes, counts).flatMap(settings -> settings);
    }

    @ParameterizedTest
    @MethodSource("largest")
    void aClientWorksWithIt(String setting, @TempDir Path folder) {
        Server server = server(request -> request.reply(request.target().equals("/busy") ? 503 : 200, "ok"));
        bean("source", TokenSource.class, previous -> Token.of("t").withExpiresIn(Duration.ofHours(1)));
        properties(
                "curfew.defaults.auth.token-source=source",
                "curfew.defaults.auth.store.path=" + folder.resolve("tokens"),
                "curfew.defaults.cache.ttl=1h",
                "curfew.defaults.logging.level=body");
        CurfewClient api = client(server, setting);

        assertThat(api.post("/orders").body("order").fetch(String.class)).isEqualTo("ok");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("ok");
        assertThat(api.get("/").send(String.class).fromCache()).isTrue();
        failure(StatusException.class, api.get("/busy").retries(1));
        assertThat(server.targets()).containsExactly("/orders", "/", "/busy", "/busy");
        assertThat(server.connections()).isOne();
    }

    @ParameterizedTest
    @ValueSource(strings = {"sliding-window-size", "permitted-calls-in-half-open-state"})
    void aWindowThatWouldFillTheHeapStopsTheStart(String key) {
        assertThatThrownBy(() -> client(okServer(), "circuit-breaker." + key + "=" + Integer.MAX_VALUE))
                .rootCause()
                .hasMessageContainingAll("curfew.clients.api.circuit-breaker." + key, "at most 100000");
    }
}
