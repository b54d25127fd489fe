package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.net.Wire;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.util.LinkedHashSet;
import java.util.Locale;
import java.util.Set;
import java.util.function.BooleanSupplier;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.apache.hc.client5.http.io.ManagedHttpClientConnection;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.ContentLengthStrategy;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpEntity;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpMessage;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.io.DefaultBHttpClientConnection;
import org.apache.hc.core5.http.io.SessionInputBuffer;
import org.apache.hc.core5.http.message.MessageSupport;
import org.apache.hc.core5.io.CloseMode;
import org.jspecify.annotations.Nullable;

/** An HTTP/1.1 connection over a {@link Wire}. Closing it never blocks, so the timer and the pool's lock can afford to. */
final class Connection extends DefaultBHttpClientConnection implements ManagedHttpClientConnection {

    /**
     * The limits are well above what servers send, and still bound what a hostile one can make us hold. The count is of
     * trailers, since {@link HeadParser} has its own.
     */
    private static final Http1Config CONFIG = Http1Config.custom()
            .setBufferSize(8192)
            .setChunkSizeHint(8192)
            .setMaxLineLength(64 * 1024)
            .setMaxHeaderCount(300)
            .build();

    private final HeadWriter writer;
    private final HeadParser head;
    private @Nullable Wire wire; // guarded by this
    private boolean closed; // guarded by this
    private BooleanSupplier current = () -> true;
    private boolean reused;
    private long idleSince;

    Connection() {
        this(new HeadWriter(), new HeadParser(CONFIG));
    }

    private Connection(HeadWriter writer, HeadParser head) {
        super(CONFIG, null, null, Connection::bodyLength, null, () -> writer, config -> head);
        this.writer = writer;
        this.head = head;
    }

    /** Takes a wire before it connects, so that an abort reaches it. One that comes after the abort is closed. */
    synchronized void attach(Wire next) throws IOException {
        if (closed) {
            next.close();
            throw new ConnectionClosedException();
        }
        wire = next;
        bind(next);
    }

    /**
     * Goes on over TLS.
     *
     * @param current whether the certificates that it was made with are still the client's
     */
    synchronized void secure(SSLSocket socket, BooleanSupplier current) throws IOException {
        bind(socket, wire());
        this.current = current;
    }

    synchronized Wire wire() {
        return requireNonNull(wire);
    }

    /** What {@link #sendRequestHeader} will send. */
    HeadWriter writer() {
        return writer;
    }

    /** Leaves the connection open if a write fails, unlike HttpCore 5.5, since the server may have said why. */
    @Override
    public void sendRequestEntity(ClassicHttpRequest request) throws IOException {
        HttpEntity body = request.getEntity();
        if (body == null) {
            return;
        }
        long length = body.getContentLength() < 0 ? ContentLengthStrategy.CHUNKED : body.getContentLength();
        OutputStream out =
                createContentOutputStream(length, writer.output(), ensureOpen().getOutputStream(), null);
        body.writeTo(out);
        out.close(); // only after success, since it ends the message as a whole one
    }

    /** Reads heads up to that of the final answer. */
    ClassicHttpResponse receiveFinal() throws IOException, HttpException {
        ClassicHttpResponse response;
        do {
            response = receiveUnlessInterim();
        } while (response == null);
        return response;
    }

    /** Reads one head, and drops it if it is an interim one. */
    @Nullable
    ClassicHttpResponse receiveUnlessInterim() throws IOException, HttpException {
        ClassicHttpResponse response = receiveResponseHeader();
        if (response.getCode() == 101 || response.getCode() > 999) {
            throw new IOException("the server answered with status " + response.getCode());
        }
        return response.getCode() >= 200 ? response : null;
    }

    @Override
    protected InputStream createContentInputStream(long length, SessionInputBuffer buffer, InputStream in) {
        return length == ContentLengthStrategy.CHUNKED
                ? new ChunkedBody(buffer, in, CONFIG)
                : super.createContentInputStream(length, buffer, in);
    }

    boolean isReused() {
        return reused;
    }

    long idleNanos() {
        return System.nanoTime() - idleSince;
    }

    boolean isCurrent() {
        return current.getAsBoolean();
    }

    long headBytesRead() {
        return head.bytesRead();
    }

    /** The bytes that have arrived and have not been read. */
    int buffered() {
        return head.buffered();
    }

    @Override
    public synchronized boolean isOpen() {
        return !closed && wire != null && !wire.isClosed();
    }

    @Override
    public void close(CloseMode mode) {
        Wire toClose;
        synchronized (this) {
            closed = true;
            toClose = wire;
        }
        // No close_notify: writing it can block, and every message says where it ends.
        if (toClose != null && mode == CloseMode.IMMEDIATE) {
            toClose.reset();
        } else if (toClose != null) {
            toClose.close();
        }
    }

    @Override
    public void close() {
        close(CloseMode.GRACEFUL);
    }

    @Override
    public Socket getSocket() {
        return wire();
    }

    @Override
    public @Nullable SSLSession getSSLSession() {
        return null; // nothing reads it, and fetching it takes TLS's lock on every request
    }

    @Override
    public void passivate() {
        reused = true;
        idleSince = System.nanoTime();
        wire().rest();
    }

    @Override
    public void activate() {}

    /** As browsers do, accepts a repeated length or a needless coding, and refuses lengths that disagree. */
    private static long bodyLength(HttpMessage message) throws HttpException {
        if (message.containsHeader("Transfer-Encoding")) {
            Set<String> codings = tokens(message, "Transfer-Encoding");
            codings.remove("identity");
            if (!codings.isEmpty()) {
                if (!codings.equals(Set.of("chunked"))) {
                    throw new org.apache.hc.core5.http.ProtocolException("Unsupported Transfer-Encoding " + codings);
                }
                return ContentLengthStrategy.CHUNKED;
            }
        }
        Header first = message.getFirstHeader("Content-Length");
        if (first == null) {
            return ContentLengthStrategy.UNDEFINED;
        }
        long length = HeaderRules.contentLength(first.getValue());
        if (length < 0 || message.countHeaders("Content-Length") > 1) {
            Set<String> lengths = tokens(message, "Content-Length");
            length = lengths.size() == 1
                    ? HeaderRules.contentLength(lengths.iterator().next())
                    : -1;
            if (length < 0) {
                throw new org.apache.hc.core5.http.ProtocolException("Invalid Content-Length " + lengths);
            }
        }
        return length;
    }

    private static Set<String> tokens(HttpMessage message, String name) {
        Set<String> tokens = new LinkedHashSet<>();
        MessageSupport.parseTokens(message, name, token -> tokens.add(token.toLowerCase(Locale.ROOT)));
        tokens.remove("");
        return tokens;
    }
}
