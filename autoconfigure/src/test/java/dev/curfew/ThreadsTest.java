package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Rig;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Curfew's threads, virtual or not, belong to the application, and take nothing from the caller that starts them. */
class ThreadsTest extends Rig {

    private static final ThreadLocal<String> USER = new InheritableThreadLocal<>();

    private record Seen(String classLoader, String user) {}

    private final ClassLoader original = Thread.currentThread().getContextClassLoader();
    private final CompletableFuture<Seen> seen = new CompletableFuture<>();

    @BeforeEach
    void beOneCallerAmongOthers() {
        ClassLoader application = closing(new URLClassLoader("application", new URL[0], original));
        setUp(started -> started.setClassLoader(application));
        Thread.currentThread().setContextClassLoader(closing(new URLClassLoader("caller", new URL[0], original)));
        USER.set("first");
    }

    @AfterEach
    void restore() {
        Thread.currentThread().setContextClassLoader(original);
        USER.remove();
    }

    private <T> T looking(T result) {
        seen.complete(new Seen(Thread.currentThread().getContextClassLoader().getName(), USER.get()));
        return result;
    }

    private void assertItWasTheApplications() {
        assertThat(seen).isCompletedWithValue(new Seen("application", null));
    }

    @Test
    void anAsynchronousCall() {
        bean("looking", Interceptor.class, (request, chain) -> chain.proceed(looking(request)));
        client(okServer()).get("/").sendAsync().join();
        assertItWasTheApplications();
    }

    @Test
    void aRefresh() {
        bean("source", TokenSource.class, previous -> looking(Token.of("t")));
        client(okServer(), "auth.token-source=source").get("/").send();
        assertItWasTheApplications();
    }

    @Test
    void aSharedExchange() {
        bean("transport", Transport.class, (request, ended) -> looking(RawResponse.of(204)));
        client(okServer(), "coalesce=true").get("/").send(String.class);
        assertItWasTheApplications();
    }

    @Test
    void aLookUp() {
        bean("resolver", HostResolver.class, host -> looking(List.of(LOOPBACK)));
        client("http://named.test:" + okServer().port()).get("/").send();
        assertItWasTheApplications();
    }
}
