package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.onThread;
import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.anyString;
import static org.mockito.BDDMockito.given;
import static org.mockito.Mockito.mock;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.loadbalancer.LoadBalancerClient;

/** Name servers and discovery servers that hang hold threads which no deadline can free. */
class HungLookupsTest extends Rig {

    private static final int THREADS = 64;

    private final Server server = okServer();
    private final CountDownLatch outageOver = new CountDownLatch(1);
    private final AtomicInteger hung = new AtomicInteger();
    private CurfewClients clients;

    @BeforeEach
    void namesThatHang() {
        bean("resolver", HostResolver.class, host -> {
            find(host);
            return List.of(LOOPBACK);
        });
        LoadBalancerClient balancer = mock(LoadBalancerClient.class);
        given(balancer.choose(anyString(), any())).willAnswer(asked -> {
            find(asked.getArgument(0));
            return new DefaultServiceInstance("1", "any", "127.0.0.1", server.port(), false);
        });
        bean("balancer", LoadBalancerClient.class, balancer);
        clients = start(
                "curfew.defaults.call-timeout=10s",
                "curfew.clients.stuck.base-url=lb://hung",
                "curfew.clients.balanced.base-url=lb://well",
                "curfew.clients.any=");
    }

    private void find(String name) {
        if (name.startsWith("hung")) {
            hung.incrementAndGet();
            awaitLatch(outageOver);
        }
    }

    private Call to(String host) {
        return clients.get("any").get("http://" + host + ":" + server.port());
    }

    /** Takes every thread, and then has 20 more calls give up in the queue. */
    private void exhaustWith(IntFunction<Call> call) {
        List<CompletableFuture<Response<Void>>> running = IntStream.range(0, THREADS)
                .mapToObj(i -> call.apply(i).sendAsync())
                .toList();
        eventually(() -> assertThat(hung).hasValue(THREADS));
        running.forEach(each -> each.cancel(false));
        IntStream.range(THREADS, THREADS + 20)
                .mapToObj(i -> onThread(
                        () -> call.apply(i).timeout(Duration.ofMillis(500)).send()))
                .toList()
                .forEach(each -> assertThat(failureOf(each)).isInstanceOf(CallTimeoutException.class));
    }

    @Test
    void aServiceThatHangsDelaysNoOtherClient() {
        exhaustWith(i -> clients.get("stuck").get("/"));
        assertThat(to("well.test").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(clients.get("balanced").get("/").fetch(Book.class)).isEqualTo(DUNE);
        outageOver.countDown();
    }

    @Test
    void aChoiceThatNobodyWaitsForIsNotMade() {
        exhaustWith(i -> clients.get("stuck").get("/"));
        outageOver.countDown();
        assertThat(clients.get("stuck").get("/").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(hung).hasValue(THREADS + 1);
    }

    @Test
    void aLookupThatNobodyWaitsForIsNotMade() {
        exhaustWith(i -> to("hung" + i + ".test"));
        outageOver.countDown();
        assertThat(to("well.test").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(hung).hasValue(THREADS);
        assertThat(to("hung" + THREADS + ".test").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void aQueuedLookupOutlivesOneOfItsTwoCallers() {
        exhaustWith(i -> to("hung" + i + ".test"));
        CompletableFuture<Book> patient = to("well.test").fetchAsync(Book.class);
        assertThat(timeoutOf(to("well.test").timeout(Duration.ofMillis(500))).phase())
                .isEqualTo(Phase.DNS);
        outageOver.countDown();
        assertThat(patient.join()).isEqualTo(DUNE);
    }
}
