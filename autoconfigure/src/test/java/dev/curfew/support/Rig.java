package dev.curfew.support;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.curfew.Call;
import dev.curfew.CallTimeoutException;
import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.HostResolver;
import dev.curfew.autoconfigure.CurfewAutoConfiguration;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.function.Executable;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import org.springframework.boot.http.converter.autoconfigure.HttpMessageConvertersAutoConfiguration;
import org.springframework.boot.jackson.autoconfigure.JacksonAutoConfiguration;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;

/** The servers and applications of one test, which are closed after it. The client under test is named {@code api}. */
@Timeout(90)
public abstract class Rig {

    /** The body that most tests bind. */
    public record Book(int id, String title) {}

    protected static final String BOOK = "{\"id\":7,\"title\":\"Dune\"}";
    protected static final Book DUNE = new Book(7, "Dune");

    protected AnnotationConfigApplicationContext context;

    private final Deque<AutoCloseable> toClose = new ArrayDeque<>();
    private final List<Consumer<AnnotationConfigApplicationContext>> setUps = new ArrayList<>();

    @AfterEach
    public void closeAll() throws Exception {
        while (!toClose.isEmpty()) {
            toClose.pop().close();
        }
    }

    /** For a {@code main} method, where JUnit closes nothing. */
    protected void runAndClose(Executable test) throws Throwable {
        try {
            test.execute();
        } finally {
            closeAll();
        }
    }

    protected <T extends AutoCloseable> T closing(T resource) {
        toClose.push(resource);
        return resource;
    }

    protected Server server(Server.Handler handler) {
        return listen(false).serve(handler);
    }

    protected Server okServer() {
        return server(request -> request.json(BOOK));
    }

    /** A server with the certificate that {@code ssl.bundle=test} trusts. */
    protected Server tlsServer(Server.Handler handler) {
        return listen(true).serve(handler);
    }

    protected Server listen(boolean tls) {
        try {
            if (tls) {
                properties(Certificates.trustingServer());
            }
            return closing(new Server(
                    tls
                            ? Certificates.bundle("server", "server")
                                    .createSslContext()
                                    .getServerSocketFactory()
                                    .createServerSocket()
                            : new ServerSocket()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A URL on loopback that refuses connections, because its port is held and does not listen. */
    protected String refusingUrl() throws IOException {
        Socket holder = closing(new Socket());
        holder.bind(new InetSocketAddress(LOOPBACK, 0));
        return "http://127.0.0.1:" + holder.getLocalPort();
    }

    /** Makes every host name mean loopback, so that no test looks one up. */
    protected void resolveAllToLoopback() {
        bean("resolver", HostResolver.class, host -> List.of(LOOPBACK));
    }

    protected <T> void bean(String name, Class<T> type, T bean) {
        setUp(application -> application.registerBean(name, type, () -> bean));
    }

    protected void register(Class<?>... components) {
        setUp(application -> application.register(components));
    }

    /** Runs asynchronous calls on an executor with this many threads. */
    protected ExecutorService asyncThreads(int count) {
        ExecutorService pool = Executors.newFixedThreadPool(count);
        closing(pool::shutdownNow);
        bean("asyncThreads", Executor.class, pool);
        properties("curfew.async.executor=asyncThreads");
        return pool;
    }

    protected void properties(String... pairs) {
        setUp(application -> TestPropertyValues.of(pairs).applyTo(application));
    }

    /** Applies to every application that the test starts from now on. */
    protected void setUp(Consumer<AnnotationConfigApplicationContext> setUp) {
        setUps.add(setUp);
    }

    protected CurfewClient client(Server server, String... settings) {
        return client(server.url(), settings);
    }

    /** Starts an application whose client has these settings, given without their prefix. */
    protected CurfewClient client(String baseUrl, String... settings) {
        return start(Stream.concat(Stream.of("base-url=" + baseUrl), Stream.of(settings))
                        .map(setting -> "curfew.clients.api." + setting)
                        .toArray(String[]::new))
                .get("api");
    }

    protected CurfewClients start(String... pairs) {
        context = closing(new AnnotationConfigApplicationContext());
        TestPropertyValues.of("curfew.shutdown-grace-period=0").applyTo(context);
        setUps.forEach(setUp -> setUp.accept(context));
        TestPropertyValues.of(pairs).applyTo(context);
        context.register(Automatic.class);
        context.refresh();
        return context.getBean(CurfewClients.class);
    }

    protected static void assertAllGivenBack(CurfewClient client) {
        eventually(() -> assertThat(client.stats())
                .extracting(CurfewClient.Stats::inFlight, CurfewClient.Stats::leased, CurfewClient.Stats::pending)
                .containsExactly(0, 0, 0));
    }

    protected static String stackTrace(Throwable failure) {
        StringWriter text = new StringWriter();
        failure.printStackTrace(new PrintWriter(text));
        return text.toString();
    }

    protected static CallTimeoutException timeoutOf(Call call) {
        return failure(CallTimeoutException.class, call);
    }

    protected static <E extends Throwable> E failure(Class<E> type, Call call) {
        return assertThatExceptionOfType(type)
                .isThrownBy(() -> call.fetch(String.class))
                .actual();
    }

    @ImportAutoConfiguration({
        CurfewAutoConfiguration.class,
        JacksonAutoConfiguration.class,
        HttpMessageConvertersAutoConfiguration.class,
        SslAutoConfiguration.class
    })
    static class Automatic {}
}
