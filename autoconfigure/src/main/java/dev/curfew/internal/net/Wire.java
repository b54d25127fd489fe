package dev.curfew.internal.net;

import dev.curfew.internal.call.NoSocket;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.http.Streams;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import org.jspecify.annotations.Nullable;

/**
 * A blocking channel that looks like a socket, for TCP and Unix sockets alike. Unlike a plain socket, it wakes when its
 * thread is interrupted, shows without waiting whether the peer has gone, and lets a timer see a stalled write.
 */
@SuppressWarnings("UnsynchronizedOverridesSynchronized") // the superclass's state is not used
public final class Wire extends SocketFacade {

    /** A stalled write shows after this many bytes, and a reader's large array costs its thread no more native memory. */
    private static final int MAX_TRANSFER = 64 * 1024;

    private static final long NOT_BLOCKED = Long.MIN_VALUE;

    private final SocketChannel channel;
    private final Workers workers;
    private final ReadAhead ahead = new ReadAhead(this::readChannel);
    private final WriteBehind behind = new WriteBehind(this::writeChannel, MAX_TRANSFER);
    private volatile long blockedSince = NOT_BLOCKED;
    private volatile boolean reading;
    private volatile boolean closing;
    private boolean watched;
    private boolean impatient;
    private boolean dropsFailedWrites;
    private boolean droppedWrite;
    private @Nullable ByteBuffer window;

    public Wire(SocketAddress remote, Workers workers) throws IOException {
        super(remote);
        this.workers = workers;
        try {
            this.channel = remote instanceof InetSocketAddress
                    ? SocketChannel.open()
                    : SocketChannel.open(StandardProtocolFamily.UNIX);
        } catch (IOException e) {
            throw new NoSocket(e);
        }
    }

    public void connect() throws IOException {
        if (remote instanceof InetSocketAddress) {
            channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
            channel.setOption(StandardSocketOptions.SO_KEEPALIVE, true);
        }
        try {
            channel.connect(remote);
        } catch (UnsupportedAddressTypeException e) {
            throw new IOException("this JVM has no IPv6", e);
        }
    }

    /** Whether an idle peer has neither closed nor spoken out of turn. If not, the wire is of no further use. */
    public boolean isQuiet() {
        try {
            channel.configureBlocking(false);
            int read = channel.read(ByteBuffer.allocate(1));
            channel.configureBlocking(true);
            return read == 0;
        } catch (IOException e) {
            return false;
        }
    }

    /** Whether bytes have been taken from the kernel and not yet read. */
    public boolean hasUnread() {
        return ahead.hasUnread();
    }

    /** Whether the kernel holds bytes to read. Any thread may ask, during a write too. A Unix socket cannot tell. */
    public boolean hasArrived() {
        try {
            return remote instanceof InetSocketAddress
                    && channel.socket().getInputStream().available() > 0;
        } catch (IOException e) {
            return false;
        }
    }

    /** Until the handle is closed, a read times out at once unless bytes {@linkplain #hasArrived() have arrived}. */
    public Closeable readWithoutWaiting() {
        impatient = true;
        return () -> impatient = false;
    }

    /** Whether to keep {@link #blockedNanos()}, which costs a clock reading for each transfer. */
    public void watch(boolean watched) {
        this.watched = watched;
    }

    /** How long the current read or write has been waiting. Any thread may ask. */
    public long blockedNanos() {
        long since = blockedSince;
        return since == NOT_BLOCKED ? 0 : System.nanoTime() - since;
    }

    /** Closes with a reset, so that nothing still buffered is delivered. It does not block. */
    public void reset() {
        if (closing) {
            return;
        }
        if (reading && workers.rush().isOn()) {
            // Waking a reader costs less than closing its socket, so in a rush the callers go first.
            closing = true;
            workers.rush().defer(this::resetNow);
            try {
                channel.shutdownInput();
            } catch (IOException e) {
                // Then the reset wakes it.
            }
        } else {
            resetNow();
        }
    }

    private void resetNow() {
        try {
            channel.setOption(StandardSocketOptions.SO_LINGER, 0);
        } catch (IOException | UnsupportedOperationException e) {
            // Closed already, or a kind of socket with nothing to linger for.
        }
        closeNow();
    }

    @Override
    public void close() {
        if (!closing) {
            closeNow();
        }
    }

    private void closeNow() {
        Streams.closeQuietly(channel);
        ahead.close();
    }

    /** Lets go of the last reader's array, which an idle connection must not keep alive. */
    public void rest() {
        window = null;
        ahead.rest();
    }

    @Override
    public InputStream getInputStream() {
        return new Streams.Input(InputStream.nullInputStream()) {
            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                int read = ahead.read(windowOn(buffer)
                        .limit(offset + Math.min(length, MAX_TRANSFER))
                        .position(offset));
                checkOpen(); // or the wake-up would pass for the end of a body
                return read;
            }

            @Override
            public int available() {
                return 0; // or TLS would read on while it closes
            }
        };
    }

    private int readChannel(ByteBuffer target) throws IOException {
        if (impatient) {
            if (!hasArrived()) {
                throw new SocketTimeoutException("nothing more has arrived");
            }
            return channel.read(target); // not timed, or it would hide a write that is stalled meanwhile
        }
        begin();
        reading = true;
        try {
            return channel.read(target);
        } finally {
            reading = false;
            end();
        }
    }

    @Override
    public OutputStream getOutputStream() {
        return behind;
    }

    /** Joins the writes that follow into few packets, until the handle is closed. Only the writing thread may close it. */
    public Closeable gatherWrites() {
        return behind.gather();
    }

    /**
     * Whether a write that fails is dropped in silence. A server that refuses a handshake closes without reading the rest,
     * and TLS would give up on its next write with the server's reason unread.
     */
    public void dropFailedWrites(boolean drop) {
        dropsFailedWrites = drop;
    }

    public boolean hasDroppedWrite() {
        return droppedWrite;
    }

    private void writeChannel(ByteBuffer source) throws IOException {
        try {
            while (source.hasRemaining()) {
                checkOpen();
                begin();
                channel.write(source);
            }
        } catch (IOException e) {
            if (!dropsFailedWrites || isClosed()) {
                throw e;
            }
            droppedWrite = true;
        } finally {
            end();
        }
    }

    /** A download is read into one array again and again, which then needs only one wrapper. */
    @SuppressWarnings({"ByteBufferBackingArray", "ReferenceEquality"}) // every window comes from wrap
    private ByteBuffer windowOn(byte[] array) {
        if (window == null || window.array() != array) {
            window = ByteBuffer.wrap(array);
        }
        return window;
    }

    private void checkOpen() throws Aborted {
        if (closing) {
            throw new Aborted();
        }
    }

    private void begin() {
        if (watched) {
            blockedSince = System.nanoTime();
        }
    }

    private void end() {
        if (watched) {
            blockedSince = NOT_BLOCKED;
        }
    }

    @Override
    public boolean isClosed() {
        return closing || !channel.isOpen();
    }

    @Override
    public void shutdownInput() throws IOException {
        channel.shutdownInput();
    }

    @Override
    public void shutdownOutput() throws IOException {
        channel.shutdownOutput();
    }

    /** The caller never sees it, so it goes without the cost of a stack trace. */
    private static final class Aborted extends SocketException {

        private static final long serialVersionUID = 1L;

        Aborted() {
            super("the connection was aborted");
        }

        @Override
        public Throwable fillInStackTrace() {
            return this;
        }
    }
}
