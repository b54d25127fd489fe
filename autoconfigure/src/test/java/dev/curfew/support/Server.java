package dev.curfew.support;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.onThread;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.SSLServerSocket;

/** An HTTP/1.1 server on loopback that does exactly what a test says, however wrong. */
public final class Server implements AutoCloseable {

    /** Answers one request. */
    public interface Handler {
        void handle(Conversation request) throws Exception;
    }

    /** Has a connection to itself. */
    public interface RawHandler {
        void handle(Socket socket) throws Exception;
    }

    private final ServerSocket listener;
    private final List<Conversation> requests = new CopyOnWriteArrayList<>();
    private final Set<Socket> open = ConcurrentHashMap.newKeySet();
    private final AtomicInteger connections = new AtomicInteger();
    private final AtomicInteger count = new AtomicInteger();
    private volatile boolean recording = true;

    public Server(ServerSocket listener) throws IOException {
        this(listener, LOOPBACK);
    }

    public Server(ServerSocket listener, InetAddress loopback) throws IOException {
        this.listener = listener;
        listener.bind(new InetSocketAddress(loopback, 0), 4096);
    }

    public Server serve(Handler handler) {
        return serveRaw(socket -> {
            InputStream in = new BufferedInputStream(socket.getInputStream());
            for (Conversation request = Conversation.read(socket, in);
                    request != null;
                    request = Conversation.read(socket, in)) {
                request.number = count.incrementAndGet();
                if (recording) {
                    requests.add(request);
                }
                handler.handle(request);
                request.body();
            }
        });
    }

    @SuppressWarnings("FutureReturnValueIgnored") // each thread ends when its socket does
    public Server serveRaw(RawHandler handler) {
        onThread(() -> {
            while (true) {
                Socket socket = listener.accept();
                open.add(socket);
                connections.incrementAndGet();
                onThread(() -> {
                    try (socket) {
                        socket.setTcpNoDelay(true);
                        handler.handle(socket);
                        return null;
                    } finally {
                        open.remove(socket);
                    }
                });
            }
        });
        return this;
    }

    /** For load, where keeping every request would fill the heap. */
    public Server withoutRecording() {
        recording = false;
        return this;
    }

    public int port() {
        return listener.getLocalPort();
    }

    public String url() {
        return (listener instanceof SSLServerSocket ? "https" : "http") + "://127.0.0.1:" + port();
    }

    public List<Conversation> requests() {
        return requests;
    }

    public List<String> targets() {
        return requests.stream().map(Conversation::target).toList();
    }

    public Conversation last() {
        return requests.get(requests.size() - 1);
    }

    public int count() {
        return count.get();
    }

    public int connections() {
        return connections.get();
    }

    public int openConnections() {
        return open.size();
    }

    public void dropConnections() throws IOException {
        for (Socket socket : open) {
            socket.close();
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        // On another thread, since closing TLS waits for a blocked writer.
        open.forEach(socket -> new Thread(() -> {
                    try {
                        socket.close();
                    } catch (IOException e) {
                        // It is gone either way.
                    }
                })
                .start());
    }
}
