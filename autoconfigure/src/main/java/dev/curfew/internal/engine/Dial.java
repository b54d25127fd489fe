package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.CurfewException;
import dev.curfew.Phase;
import dev.curfew.Registration;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.Challenges;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Statuses;
import dev.curfew.internal.net.ProxyRefusal;
import dev.curfew.internal.net.ProxyServer;
import dev.curfew.internal.net.Socks;
import dev.curfew.internal.net.Wire;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;
import org.jspecify.annotations.Nullable;

/** One try at one address, under one {@code connect-timeout}: TCP, any proxy tunnel, then TLS. */
final class Dial {

    /** How a try failed, from the least telling to the most. */
    private enum Progress {
        NO_ROUTE,
        REFUSED,
        SILENT,
        ANSWERED
    }

    private final Connection connection;
    private final Exchange exchange;
    private final SocketAddress address;
    private final String where;

    private Phase phase = Phase.CONNECT;
    private boolean accepted;
    private @Nullable Exception failure;

    Dial(Connection connection, Exchange exchange, SocketAddress address) {
        this.connection = connection;
        this.exchange = exchange;
        this.address = address;
        String text = address.toString();
        // An IP address is written as "host/address:port".
        this.where = address instanceof InetSocketAddress ? text.substring(text.lastIndexOf('/') + 1) : text;
    }

    /** Returns whether the connection is ready for a request. If not, its socket is closed. */
    boolean open(Origin beyondProxy, Tls tls) throws IOException {
        announce();
        exchange.scope().check();
        Wire wire = new Wire(address, exchange.scope().call().workers());
        connection.attach(wire);
        try {
            open(wire, beyondProxy, tls);
            return true;
        } catch (IOException | CurfewException e) {
            failure = e;
            wire.reset();
            return false;
        }
    }

    private void open(Wire wire, Origin beyondProxy, Tls tls) throws IOException {
        Scope scope = exchange.scope().child();
        long limit = scope.options().timeouts().connect();
        try (Registration hook = scope.onAbort(wire::reset);
                Registration timer = limit == 0 ? null : scope.limit(Limit.CONNECT, limit)) {
            wire.connect();
            accepted = true;
            announce();
            ProxyServer proxy = exchange.proxy();
            if (proxy != null && proxy.isSocks()) {
                Socks.open(wire, proxy, beyondProxy);
            } else if (proxy != null && !proxy.forwards(exchange.target())) {
                tunnel(proxy, beyondProxy);
            }
            if (exchange.target().isSecure()) {
                phase = Phase.TLS;
                announce();
                tls.handshake(connection, exchange.target(), exchange);
            }
        } catch (IOException e) {
            scope.check();
            throw e;
        }
        scope.check();
    }

    private void tunnel(ProxyServer proxy, Origin target) throws IOException {
        connection.writer().composeTunnel(target, proxy.authorization());
        try {
            connection.sendRequestHeader(new BasicClassicHttpRequest("CONNECT", "/"));
            connection.flush();
            HttpResponse answer = connection.receiveFinal();
            int status = answer.getCode();
            if (status >= 300) {
                String problem = "the proxy " + proxy + " refused the tunnel with status " + status
                        + (status == 407 ? Challenges.advice(status, ReceivedHeaders.of(answer)) : "");
                throw Statuses.isPassingFailure(status) ? new IOException(problem) : new ProxyRefusal(problem);
            }
        } catch (HttpException e) {
            throw new IOException("the proxy " + proxy + " does not speak HTTP", e);
        }
    }

    /** Tells any failure the address, which the URL hides behind a name, a balancer or a proxy. */
    private void announce() {
        String sentence;
        if (exchange.proxy() == null) {
            sentence = "The address was " + where + ".";
        } else if (accepted) {
            sentence = "The proxy at " + where + " had taken the connection.";
        } else {
            sentence = "The address was the proxy's, " + where + ".";
        }
        exchange.scope().enterConnecting(phase, sentence);
    }

    /** Compares two failed tries, so that an address with no route does not hide another's bad certificate. */
    boolean gotAsFarAs(Dial other) {
        return progress().compareTo(other.progress()) >= 0;
    }

    private Progress progress() {
        if (failure instanceof CurfewException) {
            return Progress.SILENT;
        } else if (accepted) {
            return Progress.ANSWERED;
        }
        return failure instanceof ConnectException ? Progress.REFUSED : Progress.NO_ROUTE;
    }

    /** Makes this try's failure the call's, with the phase and address that it had. */
    void throwFailure() throws IOException {
        announce();
        if (failure instanceof IOException e) {
            throw e;
        }
        throw (CurfewException) requireNonNull(failure);
    }
}
