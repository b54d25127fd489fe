package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.onThread;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.TokenStore;
import dev.curfew.support.Conversation;
import dev.curfew.support.MapStore;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.springframework.boot.http.client.InetAddressFilter;

/** Clients that {@link CurfewClients} creates and removes while the application runs. */
class RunTimeClientsTest extends Rig {

    @Test
    void clientsAreCreatedAndRemovedAtRunTime() {
        CountDownLatch answer = new CountDownLatch(1);
        Server server = server(request -> {
            awaitLatch(answer);
            request.json(BOOK);
        });
        CurfewClients clients = start("curfew.defaults.headers.X-Base=1", "curfew.shutdown-grace-period=30s");
        CurfewClient tenant = clients.create(
                "tenant",
                Map.of(
                        "base-url",
                        server.url(),
                        "callTimeout",
                        ofSeconds(20),
                        "headers",
                        Map.of("X-Own", "${as.written}")));
        CompletableFuture<Book> inFlight = tenant.get("/").fetchAsync(Book.class);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> clients.create("tenant", Map.of()))
                .withMessageContaining("already");

        assertThat(clients.remove("tenant")).isTrue();
        assertThat(failure(CallRejectedException.class, tenant.get("/")).reason())
                .isEqualTo(CallRejectedException.Reason.CLIENT_CLOSED);
        answer.countDown();
        assertThat(inFlight.join()).isEqualTo(DUNE);
        assertThat(server.last().headerLines()).contains("X-Base: 1", "X-Own: ${as.written}");
        eventually(() -> assertThat(server.openConnections()).isZero());
        assertThat(clients.find("tenant")).isEmpty();
        assertThat(clients.remove("tenant")).isFalse();
        assertThatIllegalArgumentException()
                .isThrownBy(() -> clients.create("bad", Map.of("call-timout", "1s", "base-url", "nope")))
                .withMessageContainingAll("call-timeout", "http://");
    }

    @Test
    void aRunTimeClientNeedsANameThatIsTextAndAnApplicationThatRuns() {
        CurfewClients clients = start();
        for (String name : List.of(" ", "a\nb")) {
            assertThatThrownBy(() -> clients.create(name, Map.of())).isInstanceOf(IllegalArgumentException.class);
        }
        Server server = okServer();
        clients.create("typed", Map.of("base-url", URI.create(server.url())))
                .get("/")
                .send();
        assertThat(server.count()).isOne();
        context.close();
        assertThatThrownBy(() -> clients.create("late", Map.of())).hasMessageContaining("shutting down");
    }

    @Test
    void aClientThatIsRemovedWhileItIsCreatedLeavesNothingBehind() {
        MeterRegistry meters = new SimpleMeterRegistry();
        bean("meters", MeterRegistry.class, meters);
        bean("source", TokenSource.class, previous -> Token.of("t"));
        bean("store", TokenStore.class, new MapStore());
        CurfewClients clients =
                start("curfew.defaults.base-url=http://127.0.0.1:1", "curfew.defaults.auth.token-source=source");
        context.registerBean(HostResolver.class, () -> {
            clients.remove("gone"); // as another thread might, while the client asks for this bean
            return host -> List.of();
        });

        clients.create("gone", Map.of());

        assertThat(meters.getMeters()).isEmpty();
        // It would be refused for its store, if the other still had a part in the token.
        assertThat(clients.create("next", Map.of("auth.store.bean", "store")).name())
                .isEqualTo("next");
    }

    @Test
    void aClientThatIsRemovedWhileItsGaugesAreRegisteredLeavesNone() throws InterruptedException {
        MeterRegistry meters = new SimpleMeterRegistry();
        bean("meters", MeterRegistry.class, meters);
        CurfewClients clients = start();
        Thread remover = new Thread(() -> clients.remove("gone"));
        meters.config().onMeterAdded(meter -> {
            if (remover.getState() == Thread.State.NEW) {
                remover.start();
                eventually(() -> assertThat(remover.getState()).isIn(Thread.State.BLOCKED, Thread.State.TERMINATED));
            }
        });

        clients.create("gone", Map.of());
        remover.join();

        assertThat(clients.names()).isEmpty();
        assertThat(meters.getMeters()).isEmpty();
    }

    @Test
    void aClientThatIsRemovedWhileItFirstCountsLeavesNoCounter() {
        MeterRegistry meters = new SimpleMeterRegistry();
        bean("meters", MeterRegistry.class, meters);
        CurfewClient api = client(server(Conversation::hang), "call-timeout=100ms");
        meters.config()
                .onMeterAdded(meter -> context.getBean(CurfewClients.class).remove("api"));

        timeoutOf(api.get("/"));

        assertThat(meters.getMeters()).isEmpty();
    }

    @Test
    void aCreationThatFailsSparesTheClientThatHasTakenItsName() {
        CurfewClients clients = start("curfew.defaults.base-url=" + okServer().url());
        context.registerBean("broken", InetAddressFilter.class, () -> {
            clients.remove("tenant"); // as another thread might, while the client asks for this bean
            clients.create("tenant", Map.of());
            throw new IllegalStateException("no filter today");
        });

        assertThatThrownBy(() -> clients.create("tenant", Map.of("address-filter", "broken")))
                .hasRootCauseMessage("no filter today");

        assertThat(clients.get("tenant").get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    /** None of the application's code runs between counting a call and rejecting it, so this takes many tries. */
    @Test
    void aCallToARemovedClientIsRejectedEvenWhileItsCallsAreCancelled() {
        CurfewClient api = client(okServer());
        context.getBean(CurfewClients.class).remove("api");
        AtomicBoolean done = new AtomicBoolean();
        closing(() -> done.set(true));
        CompletableFuture<?> cancelling = onThread(() -> {
            while (!done.get()) {
                api.cancelAll("enough");
            }
            return null;
        });

        for (int i = 0; i < 20_000; i++) {
            assertThatThrownBy(api.get("/")::send).isInstanceOf(CallRejectedException.class);
        }
        assertThat(cancelling).isNotDone();
    }
}
