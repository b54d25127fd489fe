package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Registration;
import dev.curfew.Request;
import dev.curfew.internal.call.Abort;
import dev.curfew.internal.call.Bodies;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.BytesBody;
import dev.curfew.internal.http.Methods;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.net.ProxyServer;
import dev.curfew.internal.net.Wire;
import java.io.IOException;
import org.apache.hc.client5.http.classic.ExecChain;
import org.apache.hc.client5.http.classic.ExecRuntime;
import org.apache.hc.client5.http.classic.methods.HttpUriRequestBase;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.protocol.HttpClientContext;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.HttpEntity;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.jspecify.annotations.Nullable;

/** One request on one connection, from the lease to the release. It is also the context that HttpClient hands around. */
final class Exchange extends HttpClientContext {

    /** Up to here a body leaves with its head, since both fit the connection's own buffer. */
    private static final int SMALL_BODY_BYTES = 4096;

    /** Up to here the sockets' buffers take a body whether the server reads it or not. */
    private static final int SHORT_UPLOAD_BYTES = 128 * 1024;

    private final Request request;
    private final Origin target;
    private final @Nullable ProxyServer proxy;
    private final Scope scope;
    private final boolean repeatable;
    private final HttpUriRequestBase message;

    private @Nullable Connection connection;
    private boolean connectionRetired;
    private String advice = "";
    private Registration hook = () -> {};
    private volatile Registration watchdog = () -> {};
    private volatile @Nullable ExecRuntime runtime;
    private volatile @Nullable Abort silence;
    private volatile boolean aborted;
    private volatile boolean released;

    Exchange(Request request, Origin target, @Nullable ProxyServer proxy, Scope scope) {
        this.request = request;
        this.target = target;
        this.proxy = proxy;
        this.scope = scope;
        this.repeatable = Methods.isIdempotent(request.method()) && Bodies.isRepeatable(request);
        this.message = Messages.toMessage(request, target, scope, this::abort);
    }

    static Exchange of(HttpContext context) {
        return (Exchange) context;
    }

    Request request() {
        return request;
    }

    Origin target() {
        return target;
    }

    @Nullable
    ProxyServer proxy() {
        return proxy;
    }

    Scope scope() {
        return scope;
    }

    boolean isRepeatable() {
        return repeatable;
    }

    /** Whether the request would take several writes, and no source or listener can make one wait for the next. */
    boolean hasLargeBodyAtHand() {
        return request.body() instanceof BytesBody body && body.contentLength() > SMALL_BODY_BYTES;
    }

    /** Whether writing the request may last as long as the server likes. */
    boolean hasLongUpload() {
        HttpEntity upload = message.getEntity();
        return upload != null && (upload.getContentLength() < 0 || upload.getContentLength() > SHORT_UPLOAD_BYTES);
    }

    boolean isAborted() {
        return aborted;
    }

    /** Keeps the connection from serving again, whatever the answer says. */
    void retireConnection() {
        connectionRetired = true;
    }

    boolean isConnectionRetired() {
        return connectionRetired;
    }

    /** Notes that a connection from the pool ended without a word, and that the request cannot go again. */
    void suspectReuse() {
        advice = "The connection had been used before. If the server closes such connections unannounced, set"
                + " pool.idle-timeout below its limit, or send the header Connection: close.";
    }

    /** What the application should look at, after a failure. */
    String advice() {
        // The URL names only the server, which may never have seen the request.
        boolean forwarded = proxy != null && proxy.forwards(target);
        return forwarded && advice.isEmpty() && scope.phase() == Phase.WAITING
                ? "The request went to the proxy " + proxy + ". Check that it speaks HTTP, and not SOCKS or TLS."
                : advice;
    }

    RawResponse run(CloseableHttpClient client) throws IOException {
        scope.enter(Phase.POOL);
        hook = scope.onAbort(this::abort);
        try {
            return toResponse(
                    client.executeOpen(new HttpHost(target.scheme(), target.host(), target.port()), message, this));
        } catch (Throwable e) {
            abort();
            hook.close();
            checkSilence();
            throw e;
        }
    }

    /** Called before HttpClient takes a connection from the pool. */
    void attach(ExecChain.Scope execution) throws IOException {
        runtime = execution.execRuntime;
        if (scope.call().distrustsPool()) {
            // It connects anew in the same slot. To give the slot back would be to queue again.
            execution.execRuntime.acquireEndpoint(execution.exchangeId, execution.route, null, this);
            execution.execRuntime.disconnectEndpoint();
        }
    }

    /** Called when the connection is ready and the first byte is about to be written. */
    void begin(Connection connection) {
        this.connection = connection;
        scope.enter(Phase.SENDING);
        scope.call().countRequestWritten();
        long limit = scope.options().timeouts().silence();
        connection.wire().watch(limit > 0);
        if (limit > 0) {
            watch(connection.wire(), limit, limit);
        }
    }

    /** Enforces {@code socket-timeout} from outside, since a socket has no timeout for writes. */
    private void watch(Wire wire, long limit, long wait) {
        watchdog = scope.call().workers().after(wait, () -> {
            long blocked = wire.blockedNanos();
            if (released || aborted) {
                return;
            }
            if (blocked < limit) {
                watch(wire, limit, limit - blocked);
            } else {
                silence = scope.timeout(Limit.SOCKET, limit);
                abort();
            }
        });
    }

    private RawResponse toResponse(ClassicHttpResponse response) throws IOException {
        scope.enterReading(response.getCode());
        org.springframework.http.HttpHeaders headers = ReceivedHeaders.of(response);
        HttpEntity entity = response.getEntity();
        long length = entity == null ? 0 : entity.getContentLength();
        if (entity != null && (length < 0 || length > requireNonNull(connection).buffered())) {
            return RawResponse.of(
                            response.getCode(),
                            headers,
                            new BodyStream(entity.getContent(), length, response.getCode(), this))
                    .withUri(request.uri());
        }
        // It has all arrived, so the connection need not wait for the caller.
        byte[] body = new byte[(int) length];
        if (entity != null) {
            entity.getContent().readNBytes(body, 0, body.length);
        }
        release();
        return RawResponse.of(response.getCode(), headers, body).withUri(request.uri());
    }

    /** Gives the connection back after the last byte. */
    void release() {
        released = true;
        requireNonNull(runtime).releaseEndpoint();
        watchdog.close();
        hook.close();
    }

    /**
     * Ends any wait for the pool, resets the socket and frees its slot. From any thread; it does not block. The lock
     * makes a caller that the reset has woken wait until the slot is back.
     */
    synchronized void abort() {
        aborted = true;
        message.cancel();
        ExecRuntime current = runtime;
        if (current != null) {
            current.discardEndpoint();
        }
        watchdog.close();
    }

    void checkSilence() {
        Abort why = silence;
        if (why != null) {
            throw why.toException(scope.info());
        }
    }
}
