package dev.curfew.internal.engine;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.onThread;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.internal.call.Workers;
import dev.curfew.internal.net.Wire;
import dev.curfew.internal.settings.PoolSettings;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.apache.hc.client5.http.HttpRoute;
import org.apache.hc.client5.http.io.ConnectionEndpoint;
import org.apache.hc.client5.http.io.HttpClientConnectionOperator;
import org.apache.hc.client5.http.io.ManagedHttpClientConnection;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.io.SocketConfig;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;
import org.junit.jupiter.api.Test;

/** None of the application's code runs between these steps, so a test must take them itself to put them in order. */
class ClosingPoolTest extends Rig {

    private final Server server = okServer();
    private final Workers workers = closing(new Workers(getClass().getClassLoader()));
    private final HttpRoute route = new HttpRoute(new HttpHost("127.0.0.1", server.port()));

    private final HttpClientConnectionOperator dialer = new HttpClientConnectionOperator() {
        @Override
        public void connect(
                ManagedHttpClientConnection connection,
                HttpHost host,
                InetSocketAddress local,
                TimeValue timeout,
                SocketConfig config,
                HttpContext context)
                throws IOException {
            Wire wire = new Wire(new InetSocketAddress(LOOPBACK, server.port()), workers);
            ((Connection) connection).attach(wire);
            wire.connect();
        }

        @Override
        public void upgrade(ManagedHttpClientConnection connection, HttpHost host, HttpContext context) {}
    };

    private Pool pool() {
        return Pool.of(new PoolSettings(1, ZERO, ZERO, ZERO), dialer);
    }

    private ConnectionEndpoint lease(Pool pool) throws Exception {
        return pool.lease("test", route, null).get(Timeout.ofSeconds(10));
    }

    @Test
    void aConnectionThatOpensAfterThePoolHasClosedEndsWithItsExchange() throws Exception {
        Pool pool = pool();
        ConnectionEndpoint endpoint = lease(pool);
        pool.shutDown();
        pool.connect(endpoint, null, null);
        eventually(() -> assertThat(server.openConnections()).isOne());

        pool.release(endpoint, null, TimeValue.ofMinutes(1));

        eventually(() -> assertThat(server.openConnections()).isZero());
    }

    /** Nothing can pause a lease or a release half-way, so this takes many tries. */
    @Test
    void aPoolThatClosesDuringALeaseOrAReleaseFailsNoReleaseAndCountsNothing() throws Exception {
        for (int i = 0; i < 1000; i++) {
            Pool pool = pool();
            CountDownLatch busy = new CountDownLatch(1);
            CompletableFuture<?> user = onThread(() -> {
                while (!pool.isClosed()) {
                    ConnectionEndpoint endpoint;
                    try {
                        endpoint = lease(pool);
                    } catch (IllegalStateException closed) {
                        break;
                    }
                    pool.release(endpoint, null, TimeValue.ZERO_MILLISECONDS);
                    busy.countDown();
                }
                return null;
            });
            awaitLatch(busy);

            pool.shutDown();

            assertThat(user).succeedsWithin(ofSeconds(20));
            assertThat(pool.counts()).isEqualTo(new Engine.PoolCounts(0, 0, 0));
        }
    }
}
