package dev.curfew.sample;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.MapPropertySource;
import tools.jackson.databind.json.JsonMapper;

/** Stands in for the catalog, the order service and their token endpoint, on loopback. */
final class Upstream implements ApplicationContextInitializer<GenericApplicationContext>, AutoCloseable {

    private final Map<Integer, Book> books = new ConcurrentHashMap<>();
    private final AtomicInteger ids = new AtomicInteger();
    private final AtomicInteger tokenRequests = new AtomicInteger();
    private final AtomicInteger stockRequests = new AtomicInteger();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final HttpServer server;
    private volatile String token = "";

    @SuppressWarnings("AddressSelection") // A literal has one address.
    Upstream() {
        try {
            server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 512);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void initialize(GenericApplicationContext shop) {
        server.setExecutor(threads);
        server.createContext("/books", this::books);
        server.createContext("/token", this::token);
        server.createContext("/orders", this::orders);
        server.createContext("/drip", Upstream::drip);
        server.createContext(
                "/stock", exchange -> reply(exchange, stockRequests.incrementAndGet() % 3 == 0 ? 200 : 503, "12"));
        server.createContext(
                "/trail",
                exchange -> reply(
                        exchange,
                        200,
                        String.join(" -> ", exchange.getRequestHeaders().getOrDefault("X-trail", List.of()))));
        server.start();
        shop.registerBean(Upstream.class, () -> this);
        shop.getEnvironment()
                .getPropertySources()
                .addFirst(new MapPropertySource(
                        "upstream",
                        Map.of(
                                "upstream.url",
                                "http://127.0.0.1:" + server.getAddress().getPort())));
    }

    int tokenRequests() {
        return tokenRequests.get();
    }

    void revokeToken() {
        token = UUID.randomUUID().toString();
    }

    private void books(HttpExchange exchange) throws IOException {
        String method = exchange.getRequestMethod();
        String path = exchange.getRequestURI().getPath();
        int id = method.equals("POST")
                ? ids.incrementAndGet()
                : Integer.parseInt(path.substring(path.lastIndexOf('/') + 1));
        if (method.equals("POST") || method.equals("PUT")) {
            books.put(
                    id,
                    new Book(
                            id,
                            JsonMapper.shared()
                                    .readValue(exchange.getRequestBody().readAllBytes(), Book.class)
                                    .title()));
        }
        Book book = method.equals("DELETE") ? books.remove(id) : books.get(id);
        reply(
                exchange,
                book == null ? 404 : 200,
                JsonMapper.shared()
                        .writeValueAsString(book == null ? Map.of("title", "There is no book " + id) : book));
    }

    private void token(HttpExchange exchange) throws IOException {
        tokenRequests.incrementAndGet();
        token = UUID.randomUUID().toString();
        reply(exchange, 200, "{\"access_token\":\"" + token + "\",\"expires_in\":3600}");
    }

    private void orders(HttpExchange exchange) throws IOException {
        boolean allowed =
                ("Bearer " + token).equals(exchange.getRequestHeaders().getFirst("Authorization"));
        reply(exchange, allowed ? 201 : 401, allowed ? "ordered" : "the token is not valid");
    }

    /** A byte every 100 ms, which no socket timeout would notice. */
    private static void drip(HttpExchange exchange) throws IOException {
        exchange.sendResponseHeaders(200, 0);
        try (OutputStream out = exchange.getResponseBody()) {
            for (int i = 0; i < 600; i++) {
                out.write('.');
                out.flush();
                Thread.sleep(100);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static void reply(HttpExchange exchange, int status, String body) throws IOException {
        exchange.getRequestBody().readAllBytes();
        byte[] bytes = body.getBytes(UTF_8);
        exchange.sendResponseHeaders(status, bytes.length);
        try (OutputStream out = exchange.getResponseBody()) {
            out.write(bytes);
        }
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }
}
