package dev.curfew.internal.engine;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.CurfewException;
import dev.curfew.Phase;
import dev.curfew.Registration;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.Challenges;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.net.ProxyServer;
import dev.curfew.internal.net.Routes;
import dev.curfew.internal.net.Socks;
import dev.curfew.internal.net.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.Iterator;
import org.apache.hc.client5.http.io.HttpClientConnectionOperator;
import org.apache.hc.client5.http.io.ManagedHttpClientConnection;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.io.SocketConfig;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;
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
        for (Iterator<SocketAddress> addresses =
                        failed.last(routes.firstHop(exchange.target(), scope)).iterator();
                ; ) {
            scope.enter(Phase.CONNECT);
            scope.check();
            SocketAddress address = addresses.next();
            Wire wire = new Wire(address, scope.call().workers());
            ((Connection) connection).attach(wire);
            try {
                open((Connection) connection, exchange, beyondProxy);
                failed.note(address, true);
                return;
            } catch (IOException | CurfewException e) {
                // A cancellation too: a hedge that wins cancels the attempt that met the dead address.
                failed.note(address, false);
                wire.reset();
                scope.check();
                if (!addresses.hasNext()) {
                    exchange.blame(address);
                    throw e;
                }
            }
        }
    }

    private void open(Connection connection, Exchange exchange, Origin beyondProxy) throws IOException {
        Wire wire = connection.wire();
        Scope scope = exchange.scope().child();
        long limit = scope.options().timeouts().connect();
        try (Registration hook = scope.onAbort(wire::reset);
                Registration timer = limit == 0 ? null : scope.limit(Limit.CONNECT, limit)) {
            wire.connect();
            ProxyServer proxy = exchange.proxy();
            if (proxy != null && proxy.isSocks()) {
                Socks.open(wire, proxy, beyondProxy);
            } else if (proxy != null && !proxy.forwards(exchange.target())) {
                tunnel(connection, proxy, beyondProxy);
            }
            if (exchange.target().isSecure()) {
                scope.enter(Phase.TLS);
                tls.handshake(connection, exchange.target(), exchange);
            }
        } catch (IOException e) {
            scope.check();
            throw e;
        }
        scope.check();
    }

    private static void tunnel(Connection connection, ProxyServer proxy, Origin target) throws IOException {
        connection.writer().composeTunnel(target, proxy.authorization());
        try {
            connection.sendRequestHeader(new BasicClassicHttpRequest("CONNECT", "/"));
            connection.flush();
            HttpResponse answer = connection.receiveFinal();
            int status = answer.getCode();
            if (status >= 300) {
                throw new IOException("the proxy " + proxy + " refused the tunnel with status " + status
                        + (status == 407 ? Challenges.advice(status, ReceivedHeaders.of(answer)) : ""));
            }
        } catch (HttpException e) {
            throw new IOException("the proxy " + proxy + " does not speak HTTP", e);
        }
    }

    @Override
    public void upgrade(ManagedHttpClientConnection connection, HttpHost host, HttpContext context) throws IOException {
        throw new IOException("a connection is never upgraded");
    }
}
