package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.net.Routes;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import org.apache.hc.client5.http.io.HttpClientConnectionOperator;
import org.apache.hc.client5.http.io.ManagedHttpClientConnection;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.io.SocketConfig;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.util.TimeValue;
import org.jspecify.annotations.Nullable;

/**
 * Opens connections for HttpClient, whose own way cannot be cancelled during a look-up or while addresses remain, and
 * limits a handshake only read by read.
 */
final class Dialer implements HttpClientConnectionOperator {

    private final Routes routes;
    private final Tls tls;
    private final FailedAddresses failed = new FailedAddresses();

    Dialer(Routes routes, Tls tls) {
        this.routes = routes;
        this.tls = tls;
    }

    @Override
    public void connect(
            ManagedHttpClientConnection connection,
            HttpHost host,
            @Nullable InetSocketAddress local,
            @Nullable TimeValue timeout,
            SocketConfig config,
            HttpContext context)
            throws IOException {
        Exchange exchange = Exchange.of(context);
        Scope scope = exchange.scope();
        Origin beyondProxy =
                exchange.proxy() == null ? exchange.target() : routes.beyondProxy(exchange.target(), scope);
        Dial furthest = null;
        for (SocketAddress address : failed.last(routes.firstHop(exchange.target(), scope))) {
            Dial dial = new Dial((Connection) connection, exchange, address);
            boolean connected = dial.open(beyondProxy, tls);
            // A cancellation too: a hedge that wins cancels the attempt that met the dead address.
            failed.note(address, connected);
            if (connected) {
                return;
            }
            scope.check();
            if (furthest == null || dial.gotAsFarAs(furthest)) {
                furthest = dial;
            }
        }
        requireNonNull(furthest).throwFailure();
    }

    @Override
    public void upgrade(ManagedHttpClientConnection connection, HttpHost host, HttpContext context) throws IOException {
        throw new IOException("a connection is never upgraded");
    }
}
