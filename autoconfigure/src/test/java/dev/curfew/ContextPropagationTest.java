package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.failureOf;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import io.micrometer.context.ContextRegistry;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.util.Assert;

/** A thread local that the application has registered with Micrometer follows a call to the threads that work for it. */
class ContextPropagationTest extends Rig {

    private static final String GONE = "the tenant is gone";
    private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

    private final Server echo = server(request -> request.reply(200, request.header("X-Tenant")));

    @BeforeEach
    void registerTheTenant() {
        ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", TENANT::get, this::enter, TENANT::remove);
        closing(() -> ContextRegistry.getInstance().removeThreadLocalAccessor("tenant"));
        closing(TENANT::remove);
    }

    private void enter(String tenant) {
        Assert.state(!tenant.equals("removed"), GONE);
        TENANT.set(tenant);
    }

    @Test
    void anAsynchronousCallHasItsCallersValueAndLeavesNoneBehind() throws Exception {
        ExecutorService one = Executors.newSingleThreadExecutor();
        closing(one::shutdownNow);
        bean("one", Executor.class, one);
        properties("curfew.async.executor=one");
        bean(
                "tenant",
                Interceptor.class,
                (request, chain) -> chain.proceed(request.withHeader("X-Tenant", TENANT.get())));
        CurfewClient api = client(echo);
        TENANT.set("acme");
        assertThat(api.get("/").fetchAsync(String.class).join()).isEqualTo("acme");
        assertThat(one.submit(TENANT::get).get()).isNull();
    }

    @Test
    void soHasASharedExchange() {
        bean(
                "transport",
                Transport.class,
                (request, ended) -> RawResponse.of(200).withBody(TENANT.get()));
        CurfewClient api = client(echo, "coalesce=true");
        TENANT.set("acme");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("acme");
    }

    @Test
    void andSoHasAHedge() {
        Thread caller = Thread.currentThread();
        bean("transport", Transport.class, (request, ended) -> {
            if (Thread.currentThread().equals(caller)) {
                CountDownLatch lost = new CountDownLatch(1);
                ended.onCancel(reason -> lost.countDown());
                awaitLatch(lost);
                return RawResponse.of(500);
            }
            return RawResponse.of(200).withBody(TENANT.get());
        });
        CurfewClient api = client(echo, "hedge-after=10ms");
        TENANT.set("acme");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("acme");
    }

    @Test
    void aValueThatCannotBeRestoredFailsAnAsynchronousCallWithTheCause() {
        CurfewClient api = client(echo);
        TENANT.set("removed");
        assertThat(failureOf(api.get("/").sendAsync())).hasMessage(GONE);
        assertAllGivenBack(api);
    }

    @Test
    void andOneThatSharesAnExchange() {
        CurfewClient api = client(echo, "coalesce=true");
        TENANT.set("removed");
        assertThat(catchThrowable(() -> api.get("/").timeout(ofSeconds(10)).fetch(String.class)))
                .hasMessage(GONE);
        assertAllGivenBack(api);
    }
}
