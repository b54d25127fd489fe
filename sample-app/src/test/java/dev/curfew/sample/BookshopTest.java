package dev.curfew.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.hamcrest.Matchers.endsWith;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.requestTo;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withException;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withResourceNotFound;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withSuccess;

import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.test.ClientStub;
import dev.curfew.test.CurfewStubs;
import dev.curfew.test.StubClients;
import java.net.SocketException;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;

@SpringBootTest(
        webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
        properties = "curfew.clients.catalog.call-timeout=1s")
@StubClients("catalog")
class BookshopTest {

    @Autowired
    CurfewStubs stubs;

    @Autowired
    CurfewClients clients;

    @LocalServerPort
    int port;

    @Test
    void eachFailureOfTheCatalogHasItsOwnStatus() {
        ClientStub catalog = stubs.client("catalog");
        catalog.expect(requestTo(endsWith("/1"))).andRespond(withResourceNotFound());
        catalog.expect(requestTo(endsWith("/2"))).andRespond(withException(new SocketException("reset")));
        catalog.expect(requestTo(endsWith("/3"))).andRespond(CurfewStubs.delayed(Duration.ofMinutes(1), withSuccess()));

        CurfewClient shop = clients.create("shop", Map.of("base-url", "http://127.0.0.1:" + port));
        assertThat(Stream.of(1, 2, 3)
                        .map(id -> shop.get("/books/{id}", id)
                                .acceptStatus(status -> true)
                                .send()
                                .status()))
                .containsExactly(404, 502, 504);
        stubs.verify();
    }
}
