package dev.curfew.internal.net;

import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketImpl;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;

/**
 * A blocking channel that looks like a socket, for TCP and Unix sockets alike. Unlike a plain socket, it wakes when its
 * thread is interrupted, shows without waiting whether the peer has gone, and lets a timer see a stalled write.
 */
@SuppressWarnings("UnsynchronizedOverridesSynchronized") // the superclass's state is not used
public final class Wire extends Socket {

    /** The JDK keeps a native buffer of this size for each thread, and a stalled write shows after this many bytes. */
    private static final int MAX_TRANSFER = 64 * 1024;

    private static final long NOT_BLOCKED = Long.MIN_VALUE;

    private final SocketChannel channel;
    private final SocketAddress remote;
    private volatile long blockedSince = NOT_BLOCKED;
    private boolean watched;

    public Wire(SocketAddress remote) throws IOException {
        super((SocketImpl) null);
        this.remote = remote;
        this.channel = remote instanceof InetSocketAddress
                ? SocketChannel.open()
                : SocketChannel.open(StandardProtocolFamily.UNIX);
    }

    public void connect() throws IOException {
        if (remote instanceof InetSocketAddress) {
            channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
            channel.setOption(StandardSocketOptions.SO_KEEPALIVE, true);
        }
        channel.connect(remote);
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
        try {
            channel.setOption(StandardSocketOptions.SO_LINGER, 0);
        } catch (IOException | UnsupportedOperationException e) {
            // Closed already, or a kind of socket with nothing to linger for.
        }
        close();
    }

    @Override
    public void close() {
        Streams.closeQuietly(channel);
    }

    @Override
    public InputStream getInputStream() {
        return new Streams.Input(InputStream.nullInputStream()) {
            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                begin();
                try {
                    return channel.read(ByteBuffer.wrap(buffer, offset, Math.min(length, MAX_TRANSFER)));
                } finally {
                    end();
                }
            }
        };
    }

    @Override
    public OutputStream getOutputStream() {
        return new Streams.Output() {
            @Override
            public void write(byte[] buffer, int offset, int length) throws IOException {
                try {
                    for (int done = 0; done < length; ) {
                        begin();
                        done += channel.write(
                                ByteBuffer.wrap(buffer, offset + done, Math.min(length - done, MAX_TRANSFER)));
                    }
                } finally {
                    end();
                }
            }
        };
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

    // What TLS and HttpClient ask of the socket under them.

    @Override
    public boolean isConnected() {
        return true;
    }

    @Override
    public boolean isBound() {
        return true;
    }

    @Override
    public boolean isClosed() {
        return !channel.isOpen();
    }

    @Override
    public InetAddress getInetAddress() {
        return remote instanceof InetSocketAddress inet ? inet.getAddress() : InetAddress.getLoopbackAddress();
    }

    @Override
    public int getPort() {
        return remote instanceof InetSocketAddress inet ? inet.getPort() : 0;
    }

    @Override
    public InetAddress getLocalAddress() {
        return InetAddress.getLoopbackAddress();
    }

    @Override
    public int getLocalPort() {
        return 0;
    }

    @Override
    public int getSoTimeout() {
        return 0;
    }

    @Override
    public void setSoTimeout(int timeout) {
        // The timer enforces every limit, so reads need no timeout and no poll.
    }

    @Override
    public int getSoLinger() {
        return -1;
    }

    @Override
    public void shutdownInput() throws IOException {
        channel.shutdownInput();
    }

    @Override
    public void shutdownOutput() throws IOException {
        channel.shutdownOutput();
    }

    @Override
    public String toString() {
        return "Wire[" + remote + "]";
    }
}
