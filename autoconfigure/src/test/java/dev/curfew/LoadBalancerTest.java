package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Server;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;

final class LoadBalancerTest extends BalancerRig {

    private static List<ServiceInstance> at(Server... servers) {
        return Stream.of(servers)
                .<ServiceInstance>map(
                        each -> new DefaultServiceInstance("" + each.port(), "orders", "127.0.0.1", each.port(), false))
                .toList();
    }

    @Test
    void theLoadBalancerChoosesAgainForEachAttempt() {
        Server server = okServer();
        Server down = server(request -> request.reply(503, ""));
        discover(at(down, server));
        CurfewClient api = client("lb://orders/v1", "retry.max-retries=1", "retry.backoff=1ms", "auth.bearer.token=t");
        assertThat(Stream.generate(() -> api.get("/7").fetch(Book.class)).limit(4))
                .containsOnly(DUNE);
        assertThat(down.count()).isBetween(3, 4);
        assertThat(server.last().target() + server.last().headerLines()).contains("/v1/7", "Bearer t");
        assertThat(failure(NetworkException.class, client("lb://nobody").get("/")))
                .hasMessageContaining("no instance of 'nobody'");
    }

    @ParameterizedTest
    @CsvSource({"false, http://orders.test:80/7", "true, https://orders.test:443/7"})
    void aTransportBeanGetsTheInstanceWhosePortIsItsSchemesIfItHasNone(boolean secure, String called) {
        discover(List.of(new DefaultServiceInstance("1", "orders", "orders.test", -1, secure)));
        bean("echo", Transport.class, (request, ended) -> RawResponse.of(200).withBody("" + request.uri()));
        assertThat(client("lb://orders").get("/7").fetch(String.class)).isEqualTo(called);
    }

    @Test
    void anInstanceThatIsDownIsNamed() throws IOException {
        int port = URI.create(refusingUrl()).getPort();
        discover(List.of(new DefaultServiceInstance("1", "orders", "127.0.0.1", port, false)));
        assertThat(failure(NetworkException.class, client("lb://orders").get("/")))
                .hasMessageEndingWith("The address was 127.0.0.1:" + port + ".");
    }

    @Test
    void anInstanceWithoutAPortCanRejectAToken() {
        discover(List.of(new DefaultServiceInstance("1", "orders", "orders.test", -1, false)));
        bean("source", TokenSource.class, previous -> Token.of(previous == null ? "old" : "new"));
        Server proxy = server(request -> request.reply(request.number() == 1 ? 401 : 200, ""));
        CurfewClient api = client("lb://orders", "proxy.url=" + proxy.url(), "auth.token-source=source");
        assertThat(api.get("/7").send().uri()).hasToString("lb://orders/7");
        assertThat(proxy.last().header("Authorization")).isEqualTo("Bearer new");
    }

    @Test
    void theCacheIsOneForAllInstances() {
        AtomicInteger version = new AtomicInteger();
        Server.Handler shared = request -> request.reply(
                200,
                "" + (request.method().equals("GET") ? version.get() : version.incrementAndGet()),
                "Cache-Control: max-age=600",
                "Content-Location: /8");
        Server one = server(shared);
        Server other = server(shared);
        discover(at(one, other));
        CurfewClient api = client("lb://orders", "cache.enabled=true");
        Supplier<List<String>> read = () -> Stream.of("/7", "/7", "/8", "/8")
                .map(path -> api.get(path).fetch(String.class))
                .toList();
        assertThat(read.get()).containsOnly("0");
        api.put("/7").send();
        assertThat(read.get()).containsOnly("1");
        assertThat(one.count() + other.count()).isEqualTo(5);
    }

    @Test
    void anInstanceGetsItsXsrfCookieEchoed() {
        Server server = server(request -> request.reply(200, "", "Set-Cookie: XSRF-TOKEN=x"));
        discover(at(server));
        CurfewClient api = client("lb://orders", "cookies.enabled=true");
        api.get("/").send();
        api.post("/").send();
        assertThat(server.last().header("X-XSRF-TOKEN")).isEqualTo("x");
    }
}
