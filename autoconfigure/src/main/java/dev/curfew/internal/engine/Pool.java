package dev.curfew.internal.engine;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.internal.http.Durations;
import dev.curfew.internal.settings.PoolSettings;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import org.apache.hc.client5.http.ConnectionKeepAliveStrategy;
import org.apache.hc.client5.http.HttpRoute;
import org.apache.hc.client5.http.config.ConnectionConfig;
import org.apache.hc.client5.http.impl.DefaultConnectionKeepAliveStrategy;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManager;
import org.apache.hc.client5.http.io.ConnectionEndpoint;
import org.apache.hc.client5.http.io.HttpClientConnectionOperator;
import org.apache.hc.client5.http.io.LeaseRequest;
import org.apache.hc.client5.http.io.ManagedHttpClientConnection;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.pool.PoolReusePolicy;
import org.apache.hc.core5.pool.PoolStats;
import org.apache.hc.core5.pool.StrictConnPool;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/** HttpClient's pool, mended where it would lose a connection or shut itself down. */
final class Pool extends PoolingHttpClientConnectionManager {

    private final StrictConnPool<HttpRoute, ManagedHttpClientConnection> entries;
    private final ClockWatch clock = new ClockWatch();

    private Pool(StrictConnPool<HttpRoute, ManagedHttpClientConnection> entries, HttpClientConnectionOperator dialer) {
        super(dialer, entries, socket -> new Connection());
        this.entries = entries;
        // HttpClient's check blocks for a millisecond; Sender has one that does not.
        setDefaultConnectionConfig(ConnectionConfig.custom()
                .setValidateAfterInactivity(TimeValue.NEG_ONE_MILLISECOND)
                .build());
    }

    static Pool of(PoolSettings settings, HttpClientConnectionOperator dialer) {
        int max = settings.maxConnections();
        return new Pool(
                new StrictConnPool<>(max, max, limit(settings.timeToLive()), PoolReusePolicy.LIFO, null), dialer);
    }

    /** Keeps an idle connection for {@code pool.idle-timeout}, or until shortly before the server says it will close it. */
    static ConnectionKeepAliveStrategy keepAlive(PoolSettings settings) {
        TimeValue idle = limit(settings.idleTimeout());
        return (response, context) -> {
            if (!response.containsHeader("Keep-Alive")) {
                return idle;
            }
            long hinted = DefaultConnectionKeepAliveStrategy.INSTANCE
                    .getKeepAliveDuration(response, context)
                    .toMilliseconds();
            return idle.min(TimeValue.ofMilliseconds(Math.max(1, hinted - Math.min(1000, hinted / 2))));
        };
    }

    private static TimeValue limit(Duration duration) {
        return TimeValue.ofMilliseconds(
                Math.max(1, NANOSECONDS.toMillis(duration.isZero() ? Durations.FOREVER : Durations.nanos(duration))));
    }

    @Override
    public LeaseRequest lease(String id, HttpRoute route, Timeout requestTimeout, @Nullable Object state) {
        LeaseRequest lease = super.lease(id, route, requestTimeout, state);
        return new LeaseRequest() {
            @Override
            public ConnectionEndpoint get(Timeout timeout)
                    throws InterruptedException, ExecutionException, TimeoutException {
                try {
                    return lease.get(timeout);
                } catch (InterruptedException e) {
                    if (lease.cancel()) {
                        throw e;
                    }
                    // It was granted together with the interrupt, and would be lost unless somebody takes it.
                    try {
                        return lease.get(timeout);
                    } finally {
                        Thread.currentThread().interrupt();
                    }
                }
            }

            @Override
            public boolean cancel() {
                return lease.cancel();
            }
        };
    }

    @Override
    public void release(ConnectionEndpoint endpoint, @Nullable Object state, TimeValue keepAlive) {
        if (isClosed()) {
            endpoint.close(CloseMode.IMMEDIATE); // it may have connected since, and HttpClient would leave it open
        }
        try {
            super.release(endpoint, state, keepAlive);
        } catch (IllegalStateException e) {
            // A pool that closes in mid-release forgets the lease, and then refuses it.
            if (!isClosed()) {
                throw e;
            }
        }
    }

    Engine.PoolCounts counts() {
        if (isClosed()) {
            return Engine.PoolCounts.NONE; // or a lease that raced the closing would count for good
        }
        entries.validatePendingRequests(); // or cancelled waiters would count
        PoolStats stats = entries.getTotalStats();
        return new Engine.PoolCounts(stats.getLeased(), stats.getPending(), stats.getAvailable());
    }

    @Override
    public void closeExpired() {
        if (clock.wasSetBack()) {
            closeIdle(route -> true);
        }
        entries.closeExpired();
        entries.validatePendingRequests(); // tells any waiter that the sweep has served
    }

    /** Whatever their age: HttpClient's own method spares those that a clock set back makes seem new. */
    void closeIdle(Predicate<HttpRoute> routes) {
        entries.enumAvailable(entry -> {
            if (routes.test(entry.getRoute())) {
                entry.discardConnection(CloseMode.GRACEFUL);
            }
        });
        entries.validatePendingRequests();
    }

    @Override
    public void close(CloseMode mode) {
        // HttpClient calls this when a request body throws an Error, which must not end the other calls.
    }

    void shutDown() {
        super.close(CloseMode.GRACEFUL);
    }
}
