package dev.curfew.support;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.onThread;
import static dev.curfew.support.Waits.pause;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;

/** The far side of a {@link Stall}, on loopback. It works for any client, so the peers can be measured against it too. */
public final class Trap implements AutoCloseable {

    /** Far more than loopback's buffers hold. */
    public static final long UPLOAD_BYTES = 100L << 20;

    private final Stall stall;
    private final Server server;
    private final List<Closeable> sockets = new ArrayList<>();
    private final CountDownLatch released = new CountDownLatch(1);
    private final CountDownLatch reached = new CountDownLatch(1);
    private int port;

    public Trap(Stall stall) throws IOException {
        this.stall = stall;
        boolean tls = stall == Stall.UNREAD_TLS_UPLOAD || stall == Stall.DRIPPING_TLS_CHUNKS;
        server = new Server(
                tls
                        ? Certificates.bundle("server", "server")
                                .createSslContext()
                                .getServerSocketFactory()
                                .createServerSocket()
                        : new ServerSocket());
        port = server.port();
        if (stall == Stall.CONNECT || stall == Stall.CONNECT_TO_THREE_ADDRESSES) {
            fillBacklog();
        } else if (stall == Stall.SILENT_HANDSHAKE || stall == Stall.DRIPPING_HANDSHAKE) {
            server.serveRaw(this::handshake);
        } else {
            server.serve(this::answer);
        }
    }

    /** The kernel ignores connections to a listener whose queue is full. */
    private void fillBacklog() throws IOException {
        ServerSocket deaf = new ServerSocket(0, 1, LOOPBACK);
        sockets.add(deaf);
        port = deaf.getLocalPort();
        try {
            for (int i = 0; i < 300; i++) {
                Socket filler = new Socket();
                sockets.add(filler);
                filler.connect(deaf.getLocalSocketAddress(), 100);
            }
        } catch (SocketTimeoutException full) {
            return;
        }
        throw new IllegalStateException("The listener's queue never filled");
    }

    private void handshake(Socket socket) throws IOException {
        socket.getInputStream().readNBytes(5);
        reached.countDown();
        if (stall == Stall.SILENT_HANDSHAKE) {
            socket.getInputStream().transferTo(OutputStream.nullOutputStream());
            return;
        }
        socket.getOutputStream().write(new byte[] {22, 3, 3, 0x30, 0}); // the head of a long record
        while (true) {
            socket.getOutputStream().write(2);
            pause(100);
        }
    }

    private void answer(Conversation request) throws Exception {
        reached.countDown();
        switch (stall) {
            case UNREAD_UPLOAD, UNREAD_TLS_UPLOAD -> {
                released.await();
                request.streamBody(OutputStream.nullOutputStream());
            }
            case DRIPPING_HEADERS, DRIPPING_PROXY_TUNNEL -> {
                request.write("HTTP/1.1 200 OK\r\nX-Slow: ");
                request.repeat("x", 100);
            }
            case ENDLESS_102 -> request.repeat("HTTP/1.1 102 Processing\r\n\r\n", 100);
            case DRIPPING_BODY -> {
                request.write("HTTP/1.1 200 OK\r\nContent-Length: 100000\r\n\r\n");
                request.repeat("x", 100);
            }
            case DRIPPING_TLS_CHUNKS -> request.endless(200, 100);
            case SLOW_REDIRECTS -> {
                pause(400);
                request.reply(302, "", "Location: /" + request.number());
            }
            case LONG_RETRY_AFTER -> request.reply(503, "", "Retry-After: 20", "Connection: close");
            default -> request.hang();
        }
    }

    public String url() {
        boolean tls = stall.name().contains("TLS")
                || stall.name().contains("HANDSHAKE")
                || stall == Stall.DRIPPING_PROXY_TUNNEL;
        return (tls ? "https://" : "http://")
                + (stall == Stall.LOOKUP || stall == Stall.CONNECT_TO_THREE_ADDRESSES ? "secure.test" : "127.0.0.1")
                + ":" + port;
    }

    /** The resolver that the client must use. Its look-up ignores interrupts, as the JDK's does. */
    public List<InetAddress> resolve(String host) {
        if (stall == Stall.LOOKUP) {
            reached.countDown();
            onThread(() -> released.await(10, SECONDS)).join();
        }
        return Collections.nCopies(stall == Stall.CONNECT_TO_THREE_ADDRESSES ? 3 : 1, LOOPBACK);
    }

    public Server server() {
        return server;
    }

    /** Waits until a call is stuck, as far as this side can tell. */
    public void awaitCall() {
        if (sockets.isEmpty()) {
            awaitLatch(reached);
        }
    }

    /** Lets a look-up end and an upload be read. */
    public void release() {
        released.countDown();
    }

    @Override
    public void close() throws IOException {
        release();
        server.close();
        for (Closeable socket : sockets) {
            socket.close();
        }
    }
}
