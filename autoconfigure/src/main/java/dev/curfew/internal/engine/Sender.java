package dev.curfew.internal.engine;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.curfew.Phase;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.TlsAlerts;
import dev.curfew.internal.net.Wire;
import java.io.Closeable;
import java.io.IOException;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.impl.io.HttpRequestExecutor;
import org.apache.hc.core5.http.io.HttpClientConnection;
import org.apache.hc.core5.http.io.HttpResponseInformationCallback;
import org.apache.hc.core5.http.message.MessageSupport;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.jspecify.annotations.Nullable;

/** Writes a request and reads the head of its answer, on a connection that it first makes sure of. */
final class Sender extends HttpRequestExecutor {

    /** A request that can be repeated skips the probe on a connection this fresh, which saves five system calls. */
    private static final long TRUSTED_IDLE_NANOS = MILLISECONDS.toNanos(10);

    /** The pooled connection was dead, and the request can go on another without harm. */
    static final class StaleConnection extends IOException {

        private static final long serialVersionUID = 1L;
    }

    private final Pool pool;

    Sender(Pool pool) {
        this.pool = pool;
    }

    @Override
    public ClassicHttpResponse execute(
            ClassicHttpRequest request,
            HttpClientConnection conn,
            @Nullable HttpResponseInformationCallback callback,
            HttpContext context)
            throws IOException, HttpException {
        Connection connection = (Connection) conn;
        Exchange exchange = Exchange.of(context);
        Scope scope = exchange.scope();
        Wire wire = connection.wire();
        scope.check();
        if (connection.isReused()) {
            boolean trusted = exchange.isRepeatable() && connection.idleNanos() < TRUSTED_IDLE_NANOS;
            if (!connection.isCurrent()
                    || connection.buffered() > 0
                    || wire.hasUnread()
                    || (!trusted && !wire.isQuiet())) {
                throw new StaleConnection();
            }
        }
        connection.writer().compose(exchange, request);
        exchange.begin(connection);
        long readBefore = connection.headBytesRead();
        try {
            ClassicHttpResponse response = exchange(request, connection, exchange);
            if (MessageSupport.canResponseHaveBody(request.getMethod(), response)) {
                connection.receiveResponseEntity(response);
            }
            return response;
        } catch (IOException e) {
            boolean unanswered = connection.headBytesRead() == readBefore && !TlsAlerts.refusesHandshake(e);
            if (connection.isReused() && unanswered && !exchange.isAborted()) {
                // The idle ones have waited longer, and each would cost another call to find out.
                pool.closeIdle(exchange.getHttpRoute()::equals);
                if (exchange.isRepeatable()) {
                    scope.call().distrustPool();
                    throw new StaleConnection();
                }
                exchange.suspectReuse();
            }
            throw e;
        }
    }

    private static ClassicHttpResponse exchange(ClassicHttpRequest request, Connection connection, Exchange exchange)
            throws IOException, HttpException {
        Wire wire = connection.wire();
        wire.dropFailedWrites(false);
        EarlyAnswer early = exchange.hasLongUpload()
                ? EarlyAnswer.watchFor(connection, exchange.scope().call().workers())
                : null;
        try (early;
                Closeable gathering = exchange.hasLargeBodyAtHand() ? wire.gatherWrites() : null) {
            connection.sendRequestHeader(request);
            connection.sendRequestEntity(request);
            connection.flush();
        } catch (IOException e) {
            if (exchange.isAborted()) {
                throw e;
            }
            exchange.retireConnection();
            return refusal(connection, early, e);
        }
        wire.dropFailedWrites(true); // under TLS 1.2 the server may now ask for a certificate
        exchange.scope().enter(Phase.WAITING);
        ClassicHttpResponse response = answer(connection, early);
        if (early != null && EarlyAnswer.isRefusal(response.getCode())) {
            // The body may lie unread in the sockets' buffers, and the next request would wait behind it.
            exchange.retireConnection();
        }
        return response;
    }

    /** A server that refuses an upload (401, 413) often answers without reading the rest, and the writing then fails. */
    private static ClassicHttpResponse refusal(
            Connection connection, @Nullable EarlyAnswer early, IOException writeFailure) throws IOException {
        ClassicHttpResponse response;
        try {
            response = answer(connection, early);
        } catch (IOException | HttpException e) {
            if (e instanceof IOException reason && TlsAlerts.isAlert(reason)) {
                throw reason;
            }
            writeFailure.addSuppressed(e);
            throw writeFailure;
        }
        if (response.getCode() < 300) {
            throw new IOException("the server answered " + response.getCode() + " without reading it", writeFailure);
        }
        return response;
    }

    private static ClassicHttpResponse answer(Connection connection, @Nullable EarlyAnswer early)
            throws IOException, HttpException {
        return early == null ? connection.receiveFinal() : early.receive();
    }
}
