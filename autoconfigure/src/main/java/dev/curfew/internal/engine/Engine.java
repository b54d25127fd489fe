package dev.curfew.internal.engine;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Registration;
import dev.curfew.Request;
import dev.curfew.internal.call.Failures;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Urls;
import dev.curfew.internal.net.Routes;
import dev.curfew.internal.settings.PoolSettings;
import java.io.IOException;
import java.util.concurrent.TimeoutException;
import org.apache.hc.client5.http.config.RequestConfig;
import org.apache.hc.client5.http.impl.ChainElement;
import org.apache.hc.client5.http.impl.DefaultSchemePortResolver;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClientBuilder;
import org.apache.hc.client5.http.impl.routing.DefaultRoutePlanner;
import org.apache.hc.core5.http.ConnectionRequestTimeoutException;
import org.apache.hc.core5.util.Timeout;

/**
 * The end of the chain: HttpClient's classic client, with everything that could repeat, redirect, decode or drain
 * switched off, over sockets that an aborted call can leave in any phase.
 */
public final class Engine implements Step.Next, AutoCloseable {

    private final Routes routes;

    private final Pool pool;
    private final CloseableHttpClient client;
    private final long acquireNanos;
    private final Registration sweeping;

    public Engine(PoolSettings settings, Routes routes, Tls tls, Workers workers) {
        this.routes = routes;

        this.pool = Pool.of(settings, new Dialer(routes, tls));
        this.acquireNanos = Durations.nanos(settings.acquireTimeout());
        this.sweeping = workers.regularly(pool::closeExpired);
        this.client = bare(HttpClientBuilder.create())
                // Proxies are Dialer's business, and HttpClient 5.7 would also ask the JVM for one.
                .setRoutePlanner(new DefaultRoutePlanner(DefaultSchemePortResolver.INSTANCE))
                .setRequestExecutor(new Sender(pool))
                .setConnectionReuseStrategy(new Reuse())
                .setKeepAliveStrategy(Pool.keepAlive(settings))
                .setDefaultRequestConfig(RequestConfig.custom()
                        .setProtocolUpgradeEnabled(false)
                        // To the pool, zero means "do not wait".
                        .setConnectionRequestTimeout(Timeout.ofMilliseconds(Math.max(
                                1, NANOSECONDS.toMillis(acquireNanos == 0 ? Durations.FOREVER : acquireNanos))))
                        .build())
                // In place of challenge handling, which would repeat requests and drain bodies.
                .replaceExecInterceptor(ChainElement.PROTOCOL.name(), (request, scope, chain) -> {
                    Exchange.of(scope.clientContext).attach(scope);
                    return chain.proceed(request, scope);
                })
                .build();
    }

    HttpClientBuilder bare(HttpClientBuilder builder) {
        return builder.setConnectionManager(pool)
                .disableAutomaticRetries()
                .disableRedirectHandling()
                .disableCookieManagement()
                .disableContentCompression()
                .disableAuthCaching()
                .disableConnectionState()
                .setUserAgent("Curfew"); // never sent, but HttpClient would look up its own
    }

    @Override
    public RawResponse proceed(Request request, Scope scope) {
        Origin target = Origin.of(request.uri());
        if (!target.isHttp()) {
            throw new IllegalArgumentException("'" + Urls.mask(request.uri()) + "' is not an http or https URL");
        }
        while (true) {
            scope.check();
            Exchange exchange = new Exchange(request, target, routes.proxyFor(target), scope);
            try {
                return exchange.run(client);
            } catch (Sender.StaleConnection e) {
                // Each turn retires one pooled connection, and a new one is never stale.
            } catch (IOException e) {
                scope.check();
                if (scope.phase() == Phase.POOL
                        && (e instanceof ConnectionRequestTimeoutException
                                || e.getCause() instanceof TimeoutException)) {
                    throw scope.timeout(Limit.POOL_ACQUIRE, acquireNanos).toException(scope.info());
                }
                throw Failures.of(scope, e, exchange.advice());
            } catch (RuntimeException e) {
                scope.check();
                throw e;
            }
        }
    }

    public PoolCounts counts() {
        return pool.counts();
    }

    public void closeIdle() {
        pool.closeIdle(route -> true);
    }

    /** Closes every connection, so abort the calls first. */
    @Override
    public void close() {
        sweeping.close();
        pool.shutDown();
    }

    /** The connections in use, the calls that wait for one, and the connections that wait for a call. */
    public record PoolCounts(int leased, int pending, int idle) {
        public static final PoolCounts NONE = new PoolCounts(0, 0, 0);
    }
}
